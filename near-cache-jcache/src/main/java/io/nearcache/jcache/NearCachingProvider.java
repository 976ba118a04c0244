package io.nearcache.jcache;

import static java.util.Objects.requireNonNull;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.settings.InheritedSettings;
import io.nearcache.jcache.internal.ApplicationHost;
import io.nearcache.jcache.internal.Host;
import io.nearcache.jcache.internal.ManagerSettings;
import io.nearcache.jcache.internal.NearJCacheManager;
import io.nearcache.jcache.internal.OwnHost;
import java.net.URI;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.ClassUtils;

/**
 * Near Cache's JCache provider. The Hazelcast jar has a provider too, so ask for this one by name:
 *
 * <pre>{@code
 * CacheManager manager = Caching.getCachingProvider("io.nearcache.jcache.NearCachingProvider").getCacheManager();
 * }</pre>
 *
 * <p>A manager takes the {@code nearcache.*} settings from its properties, and from its URI. That names a properties or YAML
 * file, or has them as its query, as in {@code nearcache:shop?nearcache.app-prefix=shop}. With none, the manager runs a lone
 * Hazelcast member. In a Spring Boot application, use the {@link CacheManager} bean, which has the application's settings.
 */
public final class NearCachingProvider implements CachingProvider {

    /** The property under which the auto-configuration passes the application's manager, or else its environment. */
    static final String APPLICATION = NearCachingProvider.class.getName() + ".application";

    /** The one under which it passes what the manager's caches take from their JCache configurations. */
    private static final String INHERITED = NearCachingProvider.class.getName() + ".inherited";

    private static final URI DEFAULT_URI = URI.create(ManagerSettings.SCHEME + ":default");

    private final Map<Scope, CacheManager> managers = new ConcurrentHashMap<>();

    /** JCache makes a provider for each of an application's class loaders, and this class's own may not see their classes. */
    private final ClassLoader defaultClassLoader = requireNonNull(ClassUtils.getDefaultClassLoader());

    /** For {@link javax.cache.Caching}. */
    public NearCachingProvider() {}

    @Override
    public CacheManager getCacheManager(
            @Nullable URI uri, @Nullable ClassLoader classLoader, @Nullable Properties properties) {
        Properties own = copyOf(properties);
        Scope scope = new Scope(uriOr(uri), classLoaderOr(classLoader), own.remove(APPLICATION));
        return managers.computeIfAbsent(
                scope,
                absent -> new NearJCacheManager(
                        this,
                        scope.uri,
                        scope.classLoader,
                        own,
                        hostOf(scope, own),
                        closed -> managers.remove(scope, closed)));
    }

    @Override
    public CacheManager getCacheManager(@Nullable URI uri, @Nullable ClassLoader classLoader) {
        return getCacheManager(uri, classLoader, null);
    }

    @Override
    public CacheManager getCacheManager() {
        return getCacheManager(null, null, null);
    }

    @Override
    public ClassLoader getDefaultClassLoader() {
        return defaultClassLoader;
    }

    @Override
    public URI getDefaultURI() {
        return DEFAULT_URI;
    }

    @Override
    public Properties getDefaultProperties() {
        return new Properties();
    }

    @Override
    public void close() {
        closeWhere(scope -> true);
    }

    @Override
    public void close(@Nullable ClassLoader classLoader) {
        closeWhere(scope -> scope.classLoader == classLoaderOr(classLoader));
    }

    @Override
    public void close(@Nullable URI uri, @Nullable ClassLoader classLoader) {
        closeWhere(scope -> scope.uri.equals(uriOr(uri)) && scope.classLoader == classLoaderOr(classLoader));
    }

    /** Returns false: entries are shared through the cluster, and so store by reference holds only for near copies. */
    @Override
    public boolean isSupported(OptionalFeature feature) {
        return false;
    }

    private static Host hostOf(Scope scope, Properties properties) {
        if (!(scope.application instanceof NearCacheManager manager)) {
            var environment = (ConfigurableEnvironment) scope.application;
            return new OwnHost(
                    ManagerSettings.of(scope.uri, properties, scope.classLoader, environment), scope.classLoader);
        }
        if (!scope.uri.equals(DEFAULT_URI)) {
            throw new CacheException(
                    "Near Cache's JCache manager has the application's nearcache.* settings, and reads no " + scope.uri
                            + ". Remove spring.cache.jcache.config, or name its provider in spring.cache.jcache.provider");
        }
        return new ApplicationHost(
                manager,
                properties.remove(INHERITED) instanceof InheritedSettings given ? given : new InheritedSettings());
    }

    private void closeWhere(Predicate<Scope> test) {
        Map.copyOf(managers).forEach((scope, manager) -> {
            if (test.test(scope)) {
                manager.close();
            }
        });
    }

    private static Properties copyOf(@Nullable Properties properties) {
        Properties copy = new Properties();
        if (properties != null) {
            properties.stringPropertyNames().forEach(name -> copy.setProperty(name, properties.getProperty(name)));
            copy.putAll(properties);
        }
        return copy;
    }

    private static URI uriOr(@Nullable URI uri) {
        return uri != null ? uri : DEFAULT_URI;
    }

    private ClassLoader classLoaderOr(@Nullable ClassLoader classLoader) {
        return classLoader != null ? classLoader : getDefaultClassLoader();
    }

    private record Scope(
            URI uri, ClassLoader classLoader, @Nullable Object application) {}
}
