/** The entries of URLs and the parts of bodies, in ordinary caches of the engine. */
@NullMarked
package io.nearcache.internal.http.storage;

import org.jspecify.annotations.NullMarked;
