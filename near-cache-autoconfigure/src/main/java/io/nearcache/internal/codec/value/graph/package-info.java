/** Walks a value, to find what is in it and whether a copy of it is faithful. */
@NullMarked
package io.nearcache.internal.codec.value.graph;

import org.jspecify.annotations.NullMarked;
