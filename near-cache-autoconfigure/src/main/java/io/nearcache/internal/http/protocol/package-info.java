/** What HTTP says of requests and responses: which may be stored, for whom and for how long. It does no I/O. */
@NullMarked
package io.nearcache.internal.http.protocol;

import org.jspecify.annotations.NullMarked;
