/** What applications see of the shared HTTP response cache. */
@NullMarked
package io.nearcache.http;

import org.jspecify.annotations.NullMarked;
