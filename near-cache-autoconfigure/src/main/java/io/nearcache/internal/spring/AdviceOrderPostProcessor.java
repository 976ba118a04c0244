package io.nearcache.internal.spring;

import java.util.stream.Stream;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.core.Ordered;
import org.springframework.util.ClassUtils;

/** Puts a bean's caching where it is right among its other advice, whatever order the application gave it. */
public final class AdviceOrderPostProcessor implements SmartInstantiationAwareBeanPostProcessor {

    private static final String TRANSACTIONS =
            "org.springframework.transaction.interceptor.BeanFactoryTransactionAttributeSourceAdvisor";
    private static final String SECURITY = "org.springframework.security.";

    private final LeasingAspectPostProcessor aspects;

    public AdviceOrderPostProcessor(LeasingAspectPostProcessor aspects) {
        this.aspects = aspects;
    }

    // A bean in a cycle gets its proxy here, and no later post-processor sees that.
    @Override
    public Object getEarlyBeanReference(Object bean, String name) {
        return postProcessAfterInitialization(bean, name);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof Advised proxy && !proxy.isFrozen()) {
            cacheInsideAccessChecks(proxy);
            beginTransactionsInsideCaching(proxy);
        }
        return bean;
    }

    /** A hit must pass the same checks as a miss. It is the caching that moves, so a check keeps its transaction. */
    private static void cacheInsideAccessChecks(Advised proxy) {
        Advisor[] advisors = proxy.getAdvisors();
        int lastCheck = advisors.length - 1;
        while (lastCheck >= 0 && !checksAccess(advisors[lastCheck])) {
            lastCheck--;
        }
        for (int i = lastCheck - 1; i >= 0; i--) {
            if (LeasingAspectPostProcessor.isForCaching(advisors[i])) {
                proxy.removeAdvisor(i);
                proxy.addAdvisor(lastCheck--, advisors[i]);
            }
        }
    }

    /**
     * A transaction around the cache would fail without a database, whatever {@code staleIfError} answers. This only breaks a
     * tie, and passes no other advice.
     */
    private void beginTransactionsInsideCaching(Advised proxy) {
        Advisor[] advisors = proxy.getAdvisors();
        for (int i = 0; i < advisors.length; i++) {
            int last = advisors[i].getClass().getName().equals(TRANSACTIONS) ? lastCachingTiedWith(advisors, i) : i;
            if (last > i && aspects.declarations().answersErrors(AopUtils.getTargetClass(proxy))) {
                proxy.removeAdvisor(i);
                proxy.addAdvisor(last, advisors[i]);
            }
        }
    }

    private static boolean checksAccess(Advisor advisor) {
        return Stream.of(advisor, advisor.getAdvice())
                .flatMap(part ->
                        Stream.concat(Stream.of(part.getClass()), ClassUtils.getAllInterfacesAsSet(part).stream()))
                .anyMatch(type -> type.getName().startsWith(SECURITY));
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
