/** Hibernate's second-level cache, as a front end of the engine. It is loaded only if Hibernate is there. */
@NullMarked
package io.nearcache.internal.hibernate;

import org.jspecify.annotations.NullMarked;
