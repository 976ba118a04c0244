/** The default payloads, and our serializers for Fory. */
@NullMarked
package io.nearcache.internal.codec.value.fory;

import org.jspecify.annotations.NullMarked;
