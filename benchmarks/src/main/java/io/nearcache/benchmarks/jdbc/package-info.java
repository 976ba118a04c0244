/** What tracking adds to JDBC. */
@NullMarked
package io.nearcache.benchmarks.jdbc;

import org.jspecify.annotations.NullMarked;
