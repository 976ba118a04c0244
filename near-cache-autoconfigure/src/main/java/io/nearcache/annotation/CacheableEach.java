package io.nearcache.annotation;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.core.annotation.AliasFor;

/**
 * Caches a method that takes a collection and returns a {@code Map} or a {@code List}, with one entry for each element. These
 * are the entries of a {@code @Cacheable} method that takes one element, and the same further arguments. The method is called
 * once, with only the missing elements in their order, and not at all if none is missing.
 *
 * <p>An element that the map leaves out is neither cached nor returned. One that it maps to {@code null} is both. A
 * {@code List}, {@code Set}, {@code Collection} or {@code Iterable} needs a {@link #resultKey}. The result has the order of the
 * elements, and may come in a {@code CompletableFuture} or a {@code Mono}.
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheableEach {

    /** The same as {@link #cacheNames}. */
    @AliasFor("cacheNames")
    String[] value() default {};

    /** The name of the cache, unless {@code @CacheConfig} or a resolver gives it. */
    @AliasFor("value")
    String[] cacheNames() default {};

    /** SpEL for an element's key. The collection's parameter stands for the element. */
    String key() default "";

    /**
     * SpEL that gives the element which a value of the returned list belongs to, such as {@code #result.id}. Nothing is cached
     * of a call that returns a value which was not asked for, or two for one element.
     */
    String resultKey() default "";

    /** The name of a {@code KeyGenerator} bean, which gets the element in place of the collection. */
    String keyGenerator() default "";

    /** The name of a {@code CacheManager} bean. */
    String cacheManager() default "";

    /** The name of a {@code CacheResolver} bean. */
    String cacheResolver() default "";

    /** SpEL that an element must meet. */
    String condition() default "";

    /** SpEL that keeps an element's value, which is {@code #result}, out of the cache. */
    String unless() default "";
}
