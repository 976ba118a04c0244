/** The real cache in a Spring Boot test. Begin with {@link io.nearcache.test.AutoConfigureNearCache}. */
@NullMarked
package io.nearcache.test;

import org.jspecify.annotations.NullMarked;
