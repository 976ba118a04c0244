package io.nearcache.internal.spring;

import io.nearcache.internal.policy.Declarations;
import io.nearcache.internal.policy.MethodCall;
import io.nearcache.internal.policy.Policy;
import io.nearcache.internal.policy.PolicyCall;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CachePutOperation;

/** Gives each operation of a call its own view of each cache that is ours, or may wrap one of ours. */
final class Views {

    private final Declarations declarations;

    Views(Declarations declarations) {
        this.declarations = declarations;
    }

    Collection<? extends Cache> of(Collection<? extends Cache> caches, CacheOperationInvocationContext<?> context) {
        if (caches.size() == 1 && caches instanceof List<? extends Cache> list) {
            return List.of(of(list.get(0), context));
        }
        return caches.stream().map(cache -> of(cache, context)).toList();
    }

    /** Tells whether a method declares tags, so that an entry without any is a miss for it. */
    boolean needsTags(CacheOperationInvocationContext<?> context) {
        if (!declarations.anyTags()) {
            return false;
        }
        Policy policy = policyOf(context);
        return policy != null && policy.hasTags();
    }

    boolean hasPolicy(CacheOperationInvocationContext<?> context) {
        return policyOf(context) != null;
    }

    @Nullable
    PolicyCall applyPolicy(CacheOperationInvocationContext<?> context, Cache cache) {
        Policy policy = policyOf(context);
        return policy == null
                ? null
                : policy.apply(
                        new MethodCall(methodOf(context), argumentsOf(context), context.getTarget(), List.of(cache)));
    }

    /** Ours is its own native cache. A wrapper gives that, or the cache that it wraps, or itself. */
    static boolean mayBeOurs(Cache cache) {
        try {
            return cache instanceof SpringCache
                    || (!(cache instanceof ForwardingCache) && cache.getNativeCache() instanceof Cache);
        } catch (UnsupportedOperationException e) {
            return true;
        }
    }

    /** Returns the cache of ours that this is, or wraps. */
    static @Nullable SpringCache unwrap(Cache cache) {
        try {
            return cache.getNativeCache() instanceof Cache inside && inside.getNativeCache() instanceof SpringCache ours
                    ? ours
                    : null;
        } catch (UnsupportedOperationException e) {
            return null;
        }
    }

    /** A wrapper may be made anew for each call. */
    static Object identityOf(Cache cache) {
        return Objects.requireNonNullElse(unwrap(cache), cache.getName());
    }

    /** Takes off Spring's transaction-aware decorator, which would hold a write back until it is too late for its intent. */
    static Cache undecorated(Cache cache) {
        return !(cache instanceof SpringCache) && Transactions.SPRING_TX_PRESENT
                ? SpringTransactions.undecorated(cache)
                : cache;
    }

    private Cache of(Cache resolved, CacheOperationInvocationContext<?> context) {
        Cache cache = undecorated(resolved);
        if (!mayBeOurs(cache)) {
            return cache;
        }
        if (context.getOperation() instanceof CachePutOperation
                || context.getOperation() instanceof CacheEvictOperation) {
            return WriteView.of(cache, context, this);
        }
        return cache instanceof SpringCache ours
                ? new InvocationView(ours, context, this)
                : new WrappedView(cache, context, this);
    }

    private @Nullable Policy policyOf(CacheOperationInvocationContext<?> context) {
        return declarations.ofCall(methodOf(context), context.getTarget()).policy();
    }

    static Method methodOf(CacheOperationInvocationContext<?> context) {
        return context instanceof LeasingCacheInterceptor.Context ours ? ours.realMethod() : context.getMethod();
    }

    /** Spring spreads varargs, so that a lone one would be no array here, and give another tag than in an evict. */
    private static @Nullable Object[] argumentsOf(CacheOperationInvocationContext<?> context) {
        return context instanceof Operation ours ? ours.arguments() : context.getArgs();
    }
}
