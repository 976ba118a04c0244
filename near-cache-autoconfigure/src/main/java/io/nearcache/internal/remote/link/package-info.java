/** The one way to Hazelcast: deadlines, the circuit breaker, and the proxies that calls are made on. */
@NullMarked
package io.nearcache.internal.remote.link;

import org.jspecify.annotations.NullMarked;
