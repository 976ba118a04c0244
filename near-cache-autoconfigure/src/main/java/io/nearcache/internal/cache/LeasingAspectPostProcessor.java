package io.nearcache.internal.cache;

import io.nearcache.NearCacheManager;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.AbstractCacheInvoker;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.core.PriorityOrdered;
import org.springframework.util.ClassUtils;

/** Makes the application's cache aspects hand each invocation an {@link InvocationView}. */
public final class LeasingAspectPostProcessor
        implements BeanPostProcessor, BeanFactoryAware, SmartInitializingSingleton, PriorityOrdered {

    private static final boolean JCACHE_PRESENT = ClassUtils.isPresent(
            "javax.cache.annotation.CacheResult", LeasingAspectPostProcessor.class.getClassLoader());

    private final List<CacheAspectSupport> otherAspects = new CopyOnWriteArrayList<>();
    private @Nullable BeanFactory beanFactory;

    @Override
    public void setBeanFactory(BeanFactory beanFactory) {
        this.beanFactory = beanFactory;
    }

    // Before the auto-proxy creator, which asks for the interceptor while later post-processors are still being made.
    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (beanFactory == null) {
            return bean;
        }
        if (bean.getClass() == CacheInterceptor.class) {
            LeasingCacheInterceptor interceptor = new LeasingCacheInterceptor((CacheInterceptor) bean);
            interceptor.setBeanFactory(beanFactory);
            return interceptor;
        }
        if (bean instanceof CacheAspectSupport aspect) {
            otherAspects.add(aspect);
        } else if (JCACHE_PRESENT) {
            JCacheViews.install(bean, beanFactory);
        }
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        wrapOtherAspects();
        if (beanFactory instanceof ConfigurableListableBeanFactory beans) {
            closeManagersLast(beans);
        }
    }

    /** A bean may evict while it is destroyed, and Spring does not know that an annotation depends on the manager. */
    private static void closeManagersLast(ConfigurableListableBeanFactory beans) {
        String[] managers = beans.getBeanNamesForType(NearCacheManager.class, false, false);
        for (String name : beans.getSingletonNames()) {
            if (beans.getSingleton(name) instanceof Advised proxy
                    && Stream.of(proxy.getAdvisors()).anyMatch(LeasingAspectPostProcessor::isForCaching)) {
                Stream.of(managers).forEach(manager -> beans.registerDependentBean(manager, name));
            }
        }
    }

    private static boolean isForCaching(Advisor advisor) {
        return advisor.getAdvice() instanceof AbstractCacheInvoker;
    }

    /** An AspectJ aspect or the application's own interceptor cannot be replaced, so its default resolver is wrapped. */
    private void wrapOtherAspects() {
        for (CacheAspectSupport aspect : otherAspects) {
            CacheResolver resolver = aspect.getCacheResolver();
            if (resolver == null && beanFactory != null) {
                resolver = new SimpleCacheResolver(beanFactory.getBean(CacheManager.class));
            }
            if (resolver != null) {
                aspect.setCacheResolver(withViews(resolver));
            }
        }
    }

    private static CacheResolver withViews(CacheResolver resolver) {
        return context -> context.getOperation() instanceof CacheableOperation
                ? InvocationView.of(resolver.resolveCaches(context))
                : resolver.resolveCaches(context);
    }
}
