/** Measures Near Cache beside its peers. {@link io.nearcache.benchmarks.Benchmarks} is the entry point. */
@NullMarked
package io.nearcache.benchmarks;

import org.jspecify.annotations.NullMarked;
