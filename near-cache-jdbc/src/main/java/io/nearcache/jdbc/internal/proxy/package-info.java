/** Follows connections, and evicts tags with their commits. */
@NullMarked
package io.nearcache.jdbc.internal.proxy;

import org.jspecify.annotations.NullMarked;
