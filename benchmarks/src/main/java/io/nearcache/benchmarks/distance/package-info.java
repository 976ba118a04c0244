/** Calls to a cluster that is a round trip away, as an application's is. */
@NullMarked
package io.nearcache.benchmarks.distance;

import org.jspecify.annotations.NullMarked;
