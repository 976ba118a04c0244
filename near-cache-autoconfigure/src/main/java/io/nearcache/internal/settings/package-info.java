/** Reads, checks and binds the properties under {@code nearcache}. */
@NullMarked
package io.nearcache.internal.settings;

import org.jspecify.annotations.NullMarked;
