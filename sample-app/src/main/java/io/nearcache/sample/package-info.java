/** A product catalogue that shows where each read comes from. {@link io.nearcache.sample.Catalogue} has the caching. */
@NullMarked
package io.nearcache.sample;

import org.jspecify.annotations.NullMarked;
