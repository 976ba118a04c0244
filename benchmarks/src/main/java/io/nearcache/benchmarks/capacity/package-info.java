/** What a cache holds: its heap, its hit ratio, and how its costs grow. */
@NullMarked
package io.nearcache.benchmarks.capacity;

import org.jspecify.annotations.NullMarked;
