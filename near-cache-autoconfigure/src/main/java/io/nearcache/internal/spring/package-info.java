/** The front end for Spring: its {@code Cache}, the interceptor, and transactions. */
@NullMarked
package io.nearcache.internal.spring;

import org.jspecify.annotations.NullMarked;
