/** The ring buffer that holds the log, and the formats of its records. */
@NullMarked
package io.nearcache.internal.remote.log;

import org.jspecify.annotations.NullMarked;
