/** What a map holds for a key, and the leases that guard it. */
@NullMarked
package io.nearcache.internal.remote.entry;

import org.jspecify.annotations.NullMarked;
