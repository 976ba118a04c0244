/** Work that nobody waits for: eager fetching, preloading, the audit and the sweep. */
@NullMarked
package io.nearcache.internal.upkeep;

import org.jspecify.annotations.NullMarked;
