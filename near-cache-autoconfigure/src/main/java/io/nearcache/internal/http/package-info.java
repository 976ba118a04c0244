/** The shared HTTP response cache. Its settings are here, and its parts are {@code filter}, {@code storage} and {@code protocol}. */
@NullMarked
package io.nearcache.internal.http;

import org.jspecify.annotations.NullMarked;
