package io.nearcache.testing;

import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Wraps a manager and its caches, as a tracing library does. Only Spring's interfaces are left. */
public final class Wrapped {
    private Wrapped() {}

    public static CacheManager of(CacheManager manager) {
        return wrap(CacheManager.class, manager);
    }

    private static <T> T wrap(Class<T> type, Object target) {
        ProxyFactory factory = new ProxyFactory(type, (MethodInterceptor) call -> {
            Object result = call.proceed();
            return call.getMethod().getReturnType() == Cache.class ? wrap(Cache.class, result) : result;
        });
        factory.setTarget(target);
        return type.cast(factory.getProxy());
    }
}
