package io.nearcache.internal.spring;

import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** One cache operation of one call, as its views need it. Spring's contexts keep these things to themselves. */
interface Operation extends CacheOperationInvocationContext<CacheOperation> {

    /** Returns the key as the arguments give it now. Spring still makes its own when it needs one. */
    @Nullable
    Object keyAhead();

    /** Tells whether the condition holds for the arguments as they are now. */
    boolean appliesAhead();

    /** Tells whether {@code unless} lets a result in. */
    boolean mayCache(@Nullable Object result);
}
