/** Hibernate's second-level cache. */
@NullMarked
package io.nearcache.benchmarks.hibernate;

import org.jspecify.annotations.NullMarked;
