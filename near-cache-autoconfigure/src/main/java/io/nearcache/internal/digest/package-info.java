/** Tells one build of the application from another. */
@NullMarked
package io.nearcache.internal.digest;

import org.jspecify.annotations.NullMarked;
