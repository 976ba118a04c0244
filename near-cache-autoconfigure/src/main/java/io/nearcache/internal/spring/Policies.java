package io.nearcache.internal.spring;

import io.nearcache.internal.policy.Declarations;
import io.nearcache.internal.policy.MethodCall;
import io.nearcache.internal.policy.Policy;
import io.nearcache.internal.policy.PolicyCall;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** Finds what the method of an operation declares about its entry. */
final class Policies {

    private final Declarations declarations;
    private final Map<Site, CachedMethod> methods = new ConcurrentHashMap<>();

    Policies(Declarations declarations) {
        this.declarations = declarations;
    }

    CachedMethod methodOf(CacheOperationInvocationContext<?> context) {
        Object target = context.getTarget();
        Site site = new Site(called(context), target.getClass(), AopProxyUtils.ultimateTargetClass(target));
        CachedMethod known = methods.get(site);
        return known != null ? known : methods.computeIfAbsent(site, unused -> read(site, target));
    }

    @Nullable
    PolicyCall apply(CacheOperationInvocationContext<?> context, Cache cache) {
        Policy policy = methodOf(context).policy();
        // Spring spreads varargs, so that a lone one would be no array here, and give another tag than in an evict.
        @Nullable Object[] arguments = context instanceof Operation ours ? ours.arguments() : context.getArgs();
        return policy == null
                ? null
                : policy.apply(new MethodCall(called(context), arguments, context.getTarget(), List.of(cache)));
    }

    /** A JDK proxy, such as a repository, has its types on its interfaces. */
    private CachedMethod read(Site site, Object target) {
        boolean proxy = Proxy.isProxyClass(site.targetClass);
        Method method = proxy || site.ultimateClass.isHidden()
                ? site.method
                : AopUtils.getMostSpecificMethod(site.method, site.ultimateClass);
        return new CachedMethod(
                method, proxy ? site.targetClass : site.ultimateClass, declarations.ofCall(site.method, target));
    }

    private static Method called(CacheOperationInvocationContext<?> context) {
        return context instanceof Operation ours ? ours.realMethod() : context.getMethod();
    }

    private record Site(Method method, Class<?> targetClass, Class<?> ultimateClass) {}
}
