/** Turns SQL into tags. */
@NullMarked
package io.nearcache.jdbc.internal.sql;

import org.jspecify.annotations.NullMarked;
