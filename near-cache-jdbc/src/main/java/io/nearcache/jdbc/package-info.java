/** Ends a cached result when a row that it read is changed through a {@code DataSource}. */
@NullMarked
package io.nearcache.jdbc;

import org.jspecify.annotations.NullMarked;
