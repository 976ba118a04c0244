/** The in-process stores: formats, eviction and expiry. */
@NullMarked
package io.nearcache.internal.near;

import org.jspecify.annotations.NullMarked;
