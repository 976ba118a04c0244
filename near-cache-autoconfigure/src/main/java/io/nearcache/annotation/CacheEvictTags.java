package io.nearcache.annotation;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Evicts, once the method has returned, every entry in every cache that has one of these {@linkplain CachePolicy#tags tags}. */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheEvictTags {

    /** SpEL expressions, each of which gives a tag or a collection of tags. If one fails, all tags are evicted. */
    String[] value();
}
