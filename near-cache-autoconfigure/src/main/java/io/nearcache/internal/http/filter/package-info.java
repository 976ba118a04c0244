/** The servlet filter. A request goes from {@code HttpCacheFilter} to {@code Responder}, and from there to {@code Replay} for a hit or {@code Fetch} for a miss. */
@NullMarked
package io.nearcache.internal.http.filter;

import org.jspecify.annotations.NullMarked;
