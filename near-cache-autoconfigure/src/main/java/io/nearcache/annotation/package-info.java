/** Annotations that go beside Spring's: lifetimes, tags and bulk methods. */
@NullMarked
package io.nearcache.annotation;

import org.jspecify.annotations.NullMarked;
