/** The caches that are compared, their settings, and the keys and values that they are given. */
@NullMarked
package io.nearcache.benchmarks.subject;

import org.jspecify.annotations.NullMarked;
