package io.nearcache.testing;

import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.spring.BulkAdvisor;
import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import java.util.function.Consumer;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** Starts the smallest contexts in which annotated beans use a manager. Closing one closes its manager. */
public final class Contexts {

    private Contexts() {}

    public static AnnotationConfigApplicationContext of(
            DefaultNearCacheManager manager, Consumer<AnnotationConfigApplicationContext> beans) {
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        context.registerBean(LeasingAspectPostProcessor.class);
        context.registerBean(
                BulkAdvisor.class,
                () -> new BulkAdvisor(context.getBean(LeasingAspectPostProcessor.class), manager::tags),
                definition -> definition.setRole(BeanDefinition.ROLE_INFRASTRUCTURE));
        context.registerBean(CacheManager.class, () -> manager);
        context.register(CachedMethods.Caching.class);
        beans.accept(context);
        context.refresh();
        return context;
    }

    public static <T> T bean(DefaultNearCacheManager manager, Class<T> type) {
        return of(manager, context -> context.register(type)).getBean(type);
    }
}
