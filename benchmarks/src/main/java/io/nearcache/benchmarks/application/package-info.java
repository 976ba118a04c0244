/** The sample application on two instances, with each kind of cache. */
@NullMarked
package io.nearcache.benchmarks.application;

import org.jspecify.annotations.NullMarked;
