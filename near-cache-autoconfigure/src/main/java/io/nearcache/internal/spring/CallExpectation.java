package io.nearcache.internal.spring;

import io.nearcache.NearCache;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.diagnosis.CachedMethodName;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.PolicyCall;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** What one call of a cached method expects of a hit. */
record CallExpectation(
        CachedMethod method, Policies policies, CacheOperationInvocationContext<?> context, NearCache cache)
        implements Expectation, CachedMethod.Call {

    CallExpectation(Policies policies, CacheOperationInvocationContext<?> context, NearCache cache) {
        this(policies.methodOf(context), policies, context, cache);
    }

    @Override
    public boolean accepts(Hit hit) {
        return mayAccept(hit) && method.accepts(hit, this);
    }

    /** What was put by hand has tracked nothing, though it may have the tag of its tenant. */
    boolean mayAccept(Hit hit) {
        return !cache.getSettings().trackReads()
                || (hit.isTagged() && hit.author().hasVersion());
    }

    @Override
    public CachedMethodName asker() {
        return method.name();
    }

    @Override
    public boolean needsAge() {
        return method.hasLifetime();
    }

    @Override
    public Terms termsOf(@Nullable Object result) {
        PolicyCall call = policies.apply(context, cache);
        return call == null ? Terms.DEFAULT : call.termsOf(result);
    }

    @Override
    public @Nullable Duration lifetimeOfCache() {
        Duration lifetime = cache.getSettings().remoteTimeToLive();
        return lifetime.isZero() ? null : lifetime;
    }
}
