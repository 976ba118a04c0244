/** Reads, loads and writes across the two tiers. Front ends know it through {@link io.nearcache.internal.engine.Engine}. */
@NullMarked
package io.nearcache.internal.engine;

import org.jspecify.annotations.NullMarked;
