/** What every part needs: a stock member, the machine, waits and checks. */
@NullMarked
package io.nearcache.benchmarks.support;

import org.jspecify.annotations.NullMarked;
