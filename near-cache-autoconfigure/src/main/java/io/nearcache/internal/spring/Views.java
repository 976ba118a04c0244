package io.nearcache.internal.spring;

import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.policy.Declarations;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/** Gives each operation of a call its own view of each cache that is ours, or may wrap one of ours. */
final class Views {

    /** A wrapper may be its own native cache. */
    private static final int MAX_WRAPPERS = 4;

    final Policies policies;

    Views(Declarations declarations) {
        this.policies = new Policies(declarations);
    }

    Collection<? extends Cache> of(Collection<? extends Cache> caches, CacheOperationInvocationContext<?> context) {
        if (caches.size() == 1 && caches instanceof List<? extends Cache> list) {
            return List.of(of(list.get(0), context));
        }
        return caches.stream().map(cache -> of(cache, context)).toList();
    }

    /** Ours has its map as its native cache. A wrapper gives that, or the cache that it wraps, or itself. */
    static boolean mayBeOurs(Cache cache) {
        try {
            return cache instanceof SpringCache
                    || (!(cache instanceof ForwardingCache) && isOursOrACache(cache.getNativeCache()));
        } catch (UnsupportedOperationException e) {
            return true;
        }
    }

    /** Returns the cache of ours that this is, or wraps. */
    static @Nullable SpringCache unwrap(Cache cache) {
        try {
            Object inside = cache;
            for (int depth = 0; depth < MAX_WRAPPERS && inside instanceof Cache wrapper; depth++) {
                inside = wrapper.getNativeCache();
            }
            return inside instanceof NearCacheMap map ? (SpringCache) map.cache() : null;
        } catch (UnsupportedOperationException e) {
            return null;
        }
    }

    /** Returns whose keys some caches have, as far as they are known to be ours. */
    static Scopes scopesOf(Collection<? extends Cache> caches) {
        for (Cache cache : caches) {
            SpringCache ours = unwrap(cache);
            if (ours != null && ours.access().scopes().isOn()) {
                return ours.access().scopes();
            }
        }
        return Scopes.NONE;
    }

    private static boolean isOursOrACache(Object nativeCache) {
        return nativeCache instanceof NearCacheMap || nativeCache instanceof Cache;
    }

    /** A wrapper may be made anew for each call. */
    static Object identityOf(Cache cache) {
        return Objects.requireNonNullElse(unwrap(cache), cache.getName());
    }

    /** Takes off Spring's transaction-aware decorator, which would hold a write back until it is too late for its intent. */
    static Cache undecorated(Cache cache) {
        return !(cache instanceof SpringCache) && Transactions.SPRING_TX_PRESENT ? Decorators.takeOff(cache) : cache;
    }

    /** A wrapper may change keys. An intent for the wrong one costs a little, and harms nothing. */
    static WriteView forWrites(Cache cache, WriteView.Plan plan) {
        SpringCache inner = unwrap(cache);
        Scopes.Call call = Invocation.tenantIn(scopesOf(List.of(cache)));
        WriteView view = new WriteView(cache, inner == null ? null : inner.access(), cache == inner, plan, call);
        Invocation.note(view);
        return view;
    }

    private Cache of(Cache resolved, CacheOperationInvocationContext<?> context) {
        Cache cache = undecorated(resolved);
        if (!mayBeOurs(cache)) {
            return cache;
        }
        if (context.getOperation() instanceof CachePutOperation
                || context.getOperation() instanceof CacheEvictOperation) {
            return forWrites(cache, new OperationPlan(context, policies));
        }
        return cache instanceof SpringCache ours
                ? new InvocationView(ours, context, policies)
                : new WrappedView(cache, context, policies);
    }

    /** This is loaded only if Spring's transactions are there. */
    private static final class Decorators {

        static Cache takeOff(Cache cache) {
            return cache.getClass() == TransactionAwareCacheDecorator.class
                            && ((TransactionAwareCacheDecorator) cache).getTargetCache() instanceof SpringCache ours
                            && ours.access().transactions().isAware()
                    ? ours
                    : cache;
        }
    }
}
