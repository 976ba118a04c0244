/** Rows, their figures and targets, and the tables and chart made of them. */
@NullMarked
package io.nearcache.benchmarks.report;

import org.jspecify.annotations.NullMarked;
