package io.nearcache.autoconfigure;

import io.nearcache.internal.spring.AdviceOrderPostProcessor;
import io.nearcache.internal.spring.BulkAdvisor;
import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/** Post-processors are not inherited, so a child context that caches with its parent's manager needs ours again. */
final class ChildContexts implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final Log log = LogFactory.getLog(ChildContexts.class);

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        context.addBeanFactoryPostProcessor(beans -> {
            if (beans instanceof BeanDefinitionRegistry registry && needsAspects(beans)) {
                addAspects(registry, beans);
            }
        });
    }

    /** Only a context that Boot starts has run this initializer. */
    static void warnIfLeftOut(ApplicationContext context) {
        if (needsAspects(context)) {
            log.warn("The child context '" + context.getId() + "' has its own @EnableCaching, which Near Cache cannot "
                    + "reach. There, its annotations are ignored, and a slow method can store an old value over an "
                    + "evict. Start the child with a SpringApplicationBuilder, or move its cached beans to the parent");
        }
    }

    private static boolean needsAspects(ListableBeanFactory beans) {
        return beans.containsBean(ManagerHolder.BEAN_NAME)
                && defines(CacheAspectSupport.class, beans)
                && !defines(CacheManager.class, beans)
                && !defines(LeasingAspectPostProcessor.class, beans);
    }

    private static boolean defines(Class<?> type, ListableBeanFactory beans) {
        return beans.getBeanNamesForType(type, true, false).length > 0;
    }

    /** They have the names of the parent's, and so hide those. */
    private static void addAspects(BeanDefinitionRegistry registry, ListableBeanFactory beans) {
        LeasingAspectPostProcessor aspects = NearCacheAutoConfiguration.nearCacheAspectPostProcessor();
        add("nearCacheAspectPostProcessor", LeasingAspectPostProcessor.class, () -> aspects, registry);
        add(
                "nearCacheBulkAdvisor",
                BulkAdvisor.class,
                () -> NearCacheAutoConfiguration.nearCacheBulkAdvisor(
                        aspects, beans.getBeanProvider(ManagerHolder.class)),
                registry);
        add(
                "nearCacheAdviceOrderPostProcessor",
                AdviceOrderPostProcessor.class,
                () -> NearCacheAutoConfiguration.nearCacheAdviceOrderPostProcessor(aspects),
                registry);
    }

    private static <T> void add(String name, Class<T> type, Supplier<T> bean, BeanDefinitionRegistry registry) {
        RootBeanDefinition definition = new RootBeanDefinition(type, bean);
        definition.setRole(BeanDefinition.ROLE_INFRASTRUCTURE);
        registry.registerBeanDefinition(name, definition);
    }
}
