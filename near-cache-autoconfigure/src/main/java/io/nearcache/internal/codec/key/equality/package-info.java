/** Proves from a class file that {@code equals} just compares fields. */
@NullMarked
package io.nearcache.internal.codec.key.equality;

import org.jspecify.annotations.NullMarked;
