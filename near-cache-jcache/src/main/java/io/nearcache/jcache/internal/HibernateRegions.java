package io.nearcache.jcache.internal;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.hibernate.NearRegionFactory;
import java.net.URI;
import java.util.Map;
import java.util.Set;
import javax.cache.CacheManager;
import javax.cache.Caching;
import org.hibernate.boot.registry.StandardServiceRegistryBuilder;
import org.hibernate.cfg.CacheSettings;
import org.hibernate.service.spi.ServiceContributor;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Where Hibernate is told to use this provider, it gets Near Cache's own regions in place of its bridge, which knows only one JVM. */
public final class HibernateRegions implements ServiceContributor {

    private static final String PREFIX = "hibernate.javax.cache.";
    private static final String PROVIDER = "io.nearcache.jcache.NearCachingProvider";
    private static final Set<String> BRIDGE = Set.of(
            "jcache",
            "JCacheRegionFactory",
            "org.hibernate.cache.jcache.JCacheRegionFactory",
            "org.hibernate.cache.jcache.internal.JCacheRegionFactory");

    @Override
    public void contribute(StandardServiceRegistryBuilder services) {
        Map<String, Object> settings = services.getSettings();
        Object named = settings.getOrDefault(CacheSettings.CACHE_REGION_FACTORY, "jcache");
        if (!BRIDGE.contains(
                        named instanceof Class<?> type
                                ? type.getName()
                                : named.toString().strip())
                || isOff(settings)) {
            return;
        }
        Object given = settings.get(PREFIX + "cache_manager");
        if (given instanceof NearJCacheManager manager) {
            use(manager, () -> {}, services);
        } else if (given == null && PROVIDER.equals(settings.get(PREFIX + "provider"))) {
            CacheManager own = Caching.getCachingProvider(PROVIDER, ClassUtils.getDefaultClassLoader())
                    .getCacheManager(uriOf(settings.get(PREFIX + "uri")), null);
            use(own, own::close, services);
        }
    }

    private static void use(CacheManager manager, Runnable whenStopped, StandardServiceRegistryBuilder services) {
        var factory = new NearRegionFactory(() -> (Engines) manager.unwrap(NearCacheManager.class), whenStopped);
        factory.openRegions();
        services.applySetting(CacheSettings.CACHE_REGION_FACTORY, factory);
    }

    private static boolean isOff(Map<String, Object> settings) {
        return "false".equalsIgnoreCase(String.valueOf(settings.get(CacheSettings.USE_SECOND_LEVEL_CACHE)))
                && !Boolean.parseBoolean(String.valueOf(settings.get(CacheSettings.USE_QUERY_CACHE)));
    }

    /** As for the bridge, a bare name is that of a resource. */
    private static @Nullable URI uriOf(@Nullable Object setting) {
        URI uri = setting == null ? null : URI.create(setting.toString());
        return uri == null || uri.isAbsolute() ? uri : URI.create("classpath:" + uri);
    }
}
