package io.nearcache.internal.policy;

import java.lang.reflect.Method;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.cache.Cache;

/** One call of a method, which is also the root object of its expressions. It has the properties of Spring's own. */
public final class MethodCall {

    private final Method method;
    private final @Nullable Object[] args;
    private final Object target;
    private final Collection<? extends Cache> caches;

    public MethodCall(Method method, @Nullable Object[] args, Object target, Collection<? extends Cache> caches) {
        this.method = method;
        this.args = args;
        this.target = target;
        this.caches = caches;
    }

    public Method getMethod() {
        return method;
    }

    public String getMethodName() {
        return method.getName();
    }

    public @Nullable Object[] getArgs() {
        return args;
    }

    public Object getTarget() {
        return target;
    }

    public Class<?> getTargetClass() {
        return AopProxyUtils.ultimateTargetClass(target);
    }

    public Collection<? extends Cache> getCaches() {
        return caches;
    }
}
