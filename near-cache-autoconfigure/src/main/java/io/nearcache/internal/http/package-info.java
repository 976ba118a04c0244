/**
 * The servlet filter that is the shared HTTP response cache. A request goes from {@code HttpCacheFilter} to
 * {@code ReadPath}, and from there to {@code Replay} for a hit or {@code Fetch} for a miss.
 */
@NullMarked
package io.nearcache.internal.http;

import org.jspecify.annotations.NullMarked;
