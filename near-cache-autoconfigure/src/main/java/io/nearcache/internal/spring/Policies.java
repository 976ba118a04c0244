package io.nearcache.internal.spring;

import io.nearcache.internal.policy.Declarations;
import io.nearcache.internal.policy.MethodCall;
import io.nearcache.internal.policy.Policy;
import io.nearcache.internal.policy.PolicyCall;
import java.lang.reflect.Method;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** Finds what our own annotations say about the entry of an operation. */
record Policies(Declarations declarations) {

    /** Tells whether a method declares tags, so that an entry without any is a miss for it. */
    boolean needsTags(CacheOperationInvocationContext<?> context) {
        Policy policy = declarations.anyTags() ? of(context) : null;
        return policy != null && policy.hasTags();
    }

    @Nullable
    Policy of(CacheOperationInvocationContext<?> context) {
        return declarations.ofCall(methodOf(context), context.getTarget()).policy();
    }

    @Nullable
    PolicyCall apply(CacheOperationInvocationContext<?> context, Cache cache) {
        Policy policy = of(context);
        // Spring spreads varargs, so that a lone one would be no array here, and give another tag than in an evict.
        @Nullable Object[] arguments = context instanceof Operation ours ? ours.arguments() : context.getArgs();
        return policy == null
                ? null
                : policy.apply(new MethodCall(methodOf(context), arguments, context.getTarget(), List.of(cache)));
    }

    private static Method methodOf(CacheOperationInvocationContext<?> context) {
        return context instanceof Operation ours ? ours.realMethod() : context.getMethod();
    }
}
