/** How a row is measured: the members that rows share, and rounds in which subjects take turns. */
@NullMarked
package io.nearcache.benchmarks.lab;

import org.jspecify.annotations.NullMarked;
