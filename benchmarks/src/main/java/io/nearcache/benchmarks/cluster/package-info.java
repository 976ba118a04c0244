/** Calls that reach the cluster: misses, writes, and the log that spreads them. */
@NullMarked
package io.nearcache.benchmarks.cluster;

import org.jspecify.annotations.NullMarked;
