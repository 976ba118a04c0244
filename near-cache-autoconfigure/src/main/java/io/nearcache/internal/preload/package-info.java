/** The files in which near keys outlast a restart. */
@NullMarked
package io.nearcache.internal.preload;

import org.jspecify.annotations.NullMarked;
