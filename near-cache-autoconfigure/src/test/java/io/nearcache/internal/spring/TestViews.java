package io.nearcache.internal.spring;

import io.nearcache.internal.policy.Declarations;
import java.lang.reflect.Method;
import java.util.Set;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.BasicOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.util.ClassUtils;

/** The view that a {@code @Cacheable} method would get, for tests that make Spring's calls themselves. */
final class TestViews implements CacheOperationInvocationContext<BasicOperation> {

    static Cache of(Cache cache) {
        return new InvocationView(
                (SpringCache) cache, new TestViews(), new Policies(new Declarations(new DefaultListableBeanFactory())));
    }

    @Override
    public BasicOperation getOperation() {
        return Set::of;
    }

    @Override
    public Object getTarget() {
        return this;
    }

    @Override
    public Method getMethod() {
        return ClassUtils.getMethod(Object.class, "toString");
    }

    @Override
    public Object[] getArgs() {
        return new Object[0];
    }
}
