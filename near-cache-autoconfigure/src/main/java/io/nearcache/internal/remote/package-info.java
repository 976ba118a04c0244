/** All calls to Hazelcast: entries, leases, the log and their deadlines. */
@NullMarked
package io.nearcache.internal.remote;

import org.jspecify.annotations.NullMarked;
