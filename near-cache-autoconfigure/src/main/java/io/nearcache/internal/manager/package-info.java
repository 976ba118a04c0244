/** Puts the parts of an instance and of each cache together, and starts and stops them. */
@NullMarked
package io.nearcache.internal.manager;

import org.jspecify.annotations.NullMarked;
