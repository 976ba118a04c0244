/** The JCache front end of the engine. It may change in any release. */
@NullMarked
package io.nearcache.jcache.internal;

import org.jspecify.annotations.NullMarked;
