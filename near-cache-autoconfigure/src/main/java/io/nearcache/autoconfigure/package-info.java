/** Properties, the Hazelcast instance and wiring. */
@NullMarked
package io.nearcache.autoconfigure;

import org.jspecify.annotations.NullMarked;
