/** Keeps an instance in step with the others: following the log, trust and the outbox. */
@NullMarked
package io.nearcache.internal.coherence;

import org.jspecify.annotations.NullMarked;
