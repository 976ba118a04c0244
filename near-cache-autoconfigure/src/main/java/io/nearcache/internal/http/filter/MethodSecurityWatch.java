package io.nearcache.internal.http.filter;

import java.lang.reflect.Modifier;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.support.NameMatchMethodPointcutAdvisor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;
import org.springframework.security.authorization.method.AuthorizationAdvisor;
import org.springframework.security.authorization.method.AuthorizeReturnObjectMethodInterceptor;

/**
 * Makes the interceptors of method security report each check. Spring Security alone then decides what is guarded, by
 * whichever annotation or pointcut. It has priority because the first bean that is proxied creates those interceptors.
 */
public final class MethodSecurityWatch implements BeanPostProcessor, PriorityOrdered {

    /** The interceptor of {@code @EnableGlobalMethodSecurity}, which is in a module of its own. */
    private static final String LEGACY = "org.springframework.security.access.intercept.";

    private final SecurityChecks checks;

    public MethodSecurityWatch(SecurityChecks checks) {
        this.checks = checks;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!makesChecks(bean)) {
            return bean;
        }
        MethodInterceptor report = invocation -> {
            checks.record();
            return invocation.proceed();
        };
        NameMatchMethodPointcutAdvisor advisor = new NameMatchMethodPointcutAdvisor(report);
        advisor.setMappedName("invoke");
        ProxyFactory proxy = new ProxyFactory(bean);
        proxy.setProxyTargetClass(!Modifier.isFinal(bean.getClass().getModifiers()));
        proxy.addAdvisor(advisor);
        return proxy.getProxy(bean.getClass().getClassLoader());
    }

    /** The one that is left out only wraps results in the others, and Spring Security finds it by its class. */
    private static boolean makesChecks(Object bean) {
        return bean instanceof AuthorizationAdvisor
                ? !(bean instanceof AuthorizeReturnObjectMethodInterceptor)
                : bean instanceof MethodInterceptor && bean.getClass().getName().startsWith(LEGACY);
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
