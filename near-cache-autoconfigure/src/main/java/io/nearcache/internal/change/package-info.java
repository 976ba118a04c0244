/** What a write is: a set of puts, evicts and clears of one cache. */
@NullMarked
package io.nearcache.internal.change;

import org.jspecify.annotations.NullMarked;
