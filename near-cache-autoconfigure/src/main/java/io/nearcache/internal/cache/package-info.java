/** The read and write paths that join the tiers, and their Spring adapters. */
@NullMarked
package io.nearcache.internal.cache;

import org.jspecify.annotations.NullMarked;
