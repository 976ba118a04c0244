package io.nearcache.jcache.internal;

import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.internal.settings.ConfiguredSettings;
import io.nearcache.internal.settings.InheritedSettings;
import io.nearcache.internal.settings.JCacheInheritance;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * The engine and the Hazelcast instance of a manager outside Spring Boot. They come from the auto-configuration, in a context
 * that nobody else sees, so every setting means what it does in an application. They start with the first cache.
 */
public final class OwnHost implements Host {

    private final ConfigurableEnvironment settings;
    private final ClassLoader classLoader;

    private final InheritedSettings inherited = new InheritedSettings();
    private @Nullable AnnotationConfigApplicationContext context;

    /** @throws CacheException if a setting is unknown or impossible */
    public OwnHost(ConfigurableEnvironment settings, ClassLoader classLoader) {
        this.settings = settings;
        this.classLoader = classLoader;
        try {
            // Reading them is what checks them.
            var unused = new ConfiguredSettings(settings);
        } catch (RuntimeException e) {
            throw cannotStart(e);
        }
    }

    @Override
    public synchronized NearCacheManager manager() {
        if (context == null) {
            context = start();
        }
        return context.getBean(NearCacheManager.class);
    }

    /** No cached method uses this engine, and JCache's own calls go by the expiry policy. */
    @Override
    public void inherit(String cache, Configuration<?, ?> configuration) {
        inherited.add(cache, JCacheInheritance.formatOf(configuration));
    }

    @Override
    public synchronized void close() {
        if (context != null) {
            context.close();
        }
    }

    private AnnotationConfigApplicationContext start() {
        var started = new AnnotationConfigApplicationContext();
        started.setEnvironment(settings);
        started.setClassLoader(classLoader);
        try {
            started.registerBean(InheritedSettings.class, () -> inherited);
            started.register(NearCacheAutoConfiguration.class);
            started.refresh();
        } catch (RuntimeException e) {
            throw cannotStart(e);
        }
        if (started.getBeanNamesForType(NearCacheManager.class).length == 0) {
            started.close();
            throw new CacheException("nearcache.enabled is false. Remove it, or use another JCache provider");
        }
        return started;
    }

    private static CacheException cannotStart(RuntimeException failure) {
        return new CacheException(
                "Near Cache cannot start: "
                        + NestedExceptionUtils.getMostSpecificCause(failure).getMessage(),
                failure);
    }
}
