/** The start of an application, and preloading. */
@NullMarked
package io.nearcache.benchmarks.startup;

import org.jspecify.annotations.NullMarked;
