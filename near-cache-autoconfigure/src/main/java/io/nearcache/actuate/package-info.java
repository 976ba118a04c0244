/** Health, the endpoint and meters. */
@NullMarked
package io.nearcache.actuate;

import org.jspecify.annotations.NullMarked;
