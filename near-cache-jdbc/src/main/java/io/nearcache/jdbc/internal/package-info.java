/** The settings. */
@NullMarked
package io.nearcache.jdbc.internal;

import org.jspecify.annotations.NullMarked;
