/** Near Cache as a JCache provider. */
@NullMarked
package io.nearcache.jcache;

import org.jspecify.annotations.NullMarked;
