package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;

/**
 * Owns the manager. A post-processor may replace the {@code CacheManager} bean with a wrapper that has none of its other
 * types, so the context starts and stops the manager, and our other beans find it, through this one.
 */
final class ManagerHolder
        implements Engines.Holder,
                SmartInitializingSingleton,
                SmartLifecycle,
                ApplicationListener<ContextClosedEvent>,
                AutoCloseable {

    static final String BEAN_NAME = "nearCacheManagerHolder";

    private final DefaultNearCacheManager manager;
    private final ApplicationContext context;

    ManagerHolder(DefaultNearCacheManager manager, ApplicationContext context) {
        this.manager = manager;
        this.context = context;
        // Boot's metrics would create them before the application has configured them.
        manager.listOthersCaches(false);
    }

    /** Returns the auto-configured manager with no wrapper, or else the application's bean. */
    static NearCacheManager managerIn(BeanFactory beans) {
        return beans.containsBean(BEAN_NAME)
                ? beans.getBean(BEAN_NAME, ManagerHolder.class).manager
                : beans.getBean(NearCacheManager.class);
    }

    DefaultNearCacheManager manager() {
        return manager;
    }

    @Override
    public Engines engines() {
        return manager;
    }

    @Override
    public void afterSingletonsInstantiated() {
        manager.listOthersCaches(true);
    }

    @Override
    public void start() {
        manager.start();
    }

    @Override
    public void stop() {
        manager.stop();
    }

    @Override
    public boolean isRunning() {
        return manager.isRunning();
    }

    @Override
    public int getPhase() {
        return manager.getPhase();
    }

    /** The context stops its beans before it destroys any, and a destroy method may still need its caches. */
    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        if (event.getApplicationContext().equals(context)) {
            manager.runUntilClosed();
        }
    }

    @Override
    public void close() {
        manager.close();
    }
}
