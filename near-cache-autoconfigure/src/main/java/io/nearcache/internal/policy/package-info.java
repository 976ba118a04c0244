/** Reads, checks and evaluates the annotations of {@code io.nearcache.annotation}. */
@NullMarked
package io.nearcache.internal.policy;

import org.jspecify.annotations.NullMarked;
