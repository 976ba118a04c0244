package io.nearcache.annotation;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.core.annotation.AliasFor;

/**
 * Evicts, once the method has returned, the entry of each element of its collection argument. The keys are those of
 * {@link CacheableEach}. If an expression fails, the caches are cleared.
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheEvictEach {

    /** The same as {@link #cacheNames}. */
    @AliasFor("cacheNames")
    String[] value() default {};

    /** The names of the caches, unless {@code @CacheConfig} or a resolver gives them. */
    @AliasFor("value")
    String[] cacheNames() default {};

    /** SpEL for an element's key. The collection's parameter stands for the element. */
    String key() default "";

    /** The name of a {@code KeyGenerator} bean, which gets the element in place of the collection. */
    String keyGenerator() default "";

    /** The name of a {@code CacheManager} bean. */
    String cacheManager() default "";

    /** The name of a {@code CacheResolver} bean. */
    String cacheResolver() default "";

    /** SpEL that an element must meet. */
    String condition() default "";
}
