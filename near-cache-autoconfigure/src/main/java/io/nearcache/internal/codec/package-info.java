/** Turns keys and values into bytes and back. */
@NullMarked
package io.nearcache.internal.codec;

import org.jspecify.annotations.NullMarked;
