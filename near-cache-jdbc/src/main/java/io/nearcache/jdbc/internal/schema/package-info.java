/** What a database's metadata say of its tables and routines. */
@NullMarked
package io.nearcache.jdbc.internal.schema;

import org.jspecify.annotations.NullMarked;
