/** What the front ends share about callers who are not allowed. */
@NullMarked
package io.nearcache.internal.security;

import org.jspecify.annotations.NullMarked;
