/** Near hits, which JMH measures in forks that take turns. */
@NullMarked
package io.nearcache.benchmarks.hit;

import org.jspecify.annotations.NullMarked;
