/** Threads, clocks and deadlines. */
@NullMarked
package io.nearcache.internal.concurrent;

import org.jspecify.annotations.NullMarked;
