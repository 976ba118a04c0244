/** The HTTP response cache, in an application of its own. */
@NullMarked
package io.nearcache.benchmarks.http;

import org.jspecify.annotations.NullMarked;
