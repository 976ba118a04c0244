/** What an operator is told: why reads miss, what ended an entry, which keys matter. Nothing here decides what is served. */
@NullMarked
package io.nearcache.internal.diagnosis;

import org.jspecify.annotations.NullMarked;
