/** The Hazelcast instance that Near Cache starts, and the settings that it takes from the application's own. */
@NullMarked
package io.nearcache.internal.hazelcast;

import org.jspecify.annotations.NullMarked;
