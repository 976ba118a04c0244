package io.nearcache.internal.spring;

import io.nearcache.internal.change.Scopes;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** One cache operation of one call, as its views need it. Spring's contexts keep these things to themselves. */
interface Operation extends CacheOperationInvocationContext<CacheOperation> {

    /** Returns the caches, as views where they may be ours. */
    Collection<? extends Cache> caches();

    /** Returns the very array that the method is called with. Spring's own has the varargs spread. */
    @Nullable
    Object[] arguments();

    /** Returns the method as it is declared, where Spring may be shown another. */
    Method realMethod();

    /** Returns what stands for each of its caches. A wrapper may be made anew for each call. */
    List<Object> cacheIdentities();

    /** Returns whose keys its caches have. */
    Scopes scopes();

    /** Tells whether the condition holds, as Spring finds it. */
    boolean applies();

    /** Returns the key of a read, as Spring uses it. */
    @Nullable
    Object key();

    /** Returns the key that other arguments would give. */
    @Nullable
    Object keyFor(@Nullable Object[] arguments);

    /** Returns the key as the arguments give it now. Spring still makes its own when it needs one. */
    default @Nullable Object keyAhead() {
        return keyFor(arguments());
    }

    /** Returns what stands for each cache that the resolver gives now. */
    List<Object> cachesAhead();

    /** Tells whether the condition holds for the arguments as they are now. */
    boolean appliesAhead();

    /** Tells whether {@code unless} lets a result in. */
    boolean mayCache(@Nullable Object result);

    /** Puts a result into the caches that may be ours, as Spring would. */
    void store(@Nullable Object result);
}
