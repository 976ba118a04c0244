/** The public API of Near Cache. */
@NullMarked
package io.nearcache;

import org.jspecify.annotations.NullMarked;
