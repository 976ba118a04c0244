/** Gives equal keys, and only those, equal bytes, or else holds them locally. */
@NullMarked
package io.nearcache.internal.codec.key;

import org.jspecify.annotations.NullMarked;
