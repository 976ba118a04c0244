package io.nearcache.test;

import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.Advisor;
import org.springframework.aop.Pointcut;
import org.springframework.aop.PointcutAdvisor;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.cache.interceptor.AbstractCacheInvoker;
import org.springframework.transaction.interceptor.TransactionInterceptor;

/** Has the test's calls of cached methods, transactional methods and repositories reported. It makes no proxy of its own. */
final class CommitPoints implements SmartInstantiationAwareBeanPostProcessor {

    private final Supplier<TestTransactions> transactions;

    CommitPoints(Supplier<TestTransactions> transactions) {
        this.transactions = transactions;
    }

    // A bean in a cycle gets its proxy here, and no later post-processor sees that.
    @Override
    public Object getEarlyBeanReference(Object bean, String name) {
        return postProcessAfterInitialization(bean, name);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof Advised proxy && !proxy.isFrozen()) {
            for (Advisor advisor : proxy.getAdvisors()) {
                if (advisor instanceof PointcutAdvisor at
                        && (at.getAdvice() instanceof AbstractCacheInvoker
                                || at.getAdvice() instanceof TransactionInterceptor)) {
                    // A repository's own advice is on all its methods. Tests rely on its save not being flushed.
                    boolean flush = at.getPointcut() != Pointcut.TRUE;
                    MethodInterceptor report = call -> transactions.get().around(call, flush);
                    proxy.addAdvisor(0, new DefaultPointcutAdvisor(at.getPointcut(), report));
                }
            }
        }
        if (Internals.HIBERNATE_PRESENT) {
            HibernateSupport.whenCleared(bean, () -> transactions.get().commit(false));
        }
        return bean;
    }
}
