/** Turns values into payloads and back, or tells whether they may be kept by reference. */
@NullMarked
package io.nearcache.internal.codec.value;

import org.jspecify.annotations.NullMarked;
