package io.nearcache.internal.spring;

import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.Ordered;

/**
 * Begins a bean's transactions inside its caching, if it declares {@code staleIfError} and the application has left that order
 * to chance. A transaction around the cache would fail without a database, whatever the cache answers. No other advice is passed,
 * since that may be one that checks access.
 */
public final class AdviceOrderPostProcessor implements BeanPostProcessor {

    private static final String TRANSACTIONS =
            "org.springframework.transaction.interceptor.BeanFactoryTransactionAttributeSourceAdvisor";

    private final LeasingAspectPostProcessor aspects;

    public AdviceOrderPostProcessor(LeasingAspectPostProcessor aspects) {
        this.aspects = aspects;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof Advised proxy && !proxy.isFrozen()) {
            Advisor[] advisors = proxy.getAdvisors();
            for (int i = 0; i < advisors.length; i++) {
                int last = advisors[i].getClass().getName().equals(TRANSACTIONS) ? lastCachingTiedWith(advisors, i) : i;
                if (last > i && aspects.declarations().answersErrors(AopUtils.getTargetClass(bean))) {
                    proxy.removeAdvisor(i);
                    proxy.addAdvisor(last, advisors[i]);
                }
            }
        }
        return bean;
    }

    private static int lastCachingTiedWith(Advisor[] advisors, int first) {
        int last = first;
        while (last + 1 < advisors.length
                && LeasingAspectPostProcessor.isForCaching(advisors[last + 1])
                && advisors[last + 1] instanceof Ordered next
                && next.getOrder() == ((Ordered) advisors[first]).getOrder()) {
            last++;
        }
        return last;
    }
}
