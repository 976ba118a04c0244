package io.nearcache.annotation;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Says how long the results of a {@code @Cacheable}, {@code @CachePut} or {@link CacheableEach} method live, and which tags
 * they have. What a method leaves empty comes from its class, and then from the settings of the cache.
 *
 * <p>A time is a duration such as {@code 10m} or {@code PT10M}, {@code never}, a {@code ${placeholder}}, or SpEL if it starts with
 * {@code #} or {@code @}. SpEL sees what {@code unless} sees, and gives a {@code Duration}, an {@code Instant} or seconds. If an
 * expression fails, the result is not cached.
 */
@Target({ElementType.METHOD, ElementType.TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Inherited
@Documented
public @interface CachePolicy {

    /** How long the entry lives, on every instance. With zero or less, the result is not cached. */
    String timeToLive() default "";

    /** The age at which one caller in the cluster runs the method again, while the others get the entry. */
    String refreshAfter() default "";

    /** For how long after its expiry the value answers in place of an exception. An evicted value never does. */
    String staleIfError() default "";

    /** SpEL expressions, each of which gives a tag or a collection of tags. */
    String[] tags() default {};
}
