/** The calls on the map of a cache, and its events. */
@NullMarked
package io.nearcache.internal.remote.map;

import org.jspecify.annotations.NullMarked;
