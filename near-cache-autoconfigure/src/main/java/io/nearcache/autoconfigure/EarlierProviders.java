package io.nearcache.autoconfigure;

import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.settings.Inheritance;
import io.nearcache.internal.settings.InheritedSettings;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** Reads the properties and beans with which Boot would have configured another provider. Nothing here stops the start. */
final class EarlierProviders {

    private static final Log log = LogFactory.getLog(EarlierProviders.class);

    private static final String BOOT = "org.springframework.boot.cache.autoconfigure.";

    private static final List<String> UNREAD_BEANS = List.of(
            "org.springframework.data.redis.cache.RedisCacheConfiguration",
            BOOT + "RedisCacheManagerBuilderCustomizer",
            BOOT + "CouchbaseCacheManagerBuilderCustomizer",
            BOOT + "Cache2kBuilderCustomizer");

    private static final List<String> UNREAD_FILES =
            List.of("spring.cache.jcache.config", "spring.cache.infinispan.config");

    private final InheritedSettings inherited = new InheritedSettings();
    private final ConfigurableListableBeanFactory beans;
    private final Binder properties;

    private EarlierProviders(ConfigurableApplicationContext context) {
        this.beans = context.getBeanFactory();
        this.properties = Binder.get(context.getEnvironment());
    }

    static InheritedSettings read(ConfigurableApplicationContext context) {
        EarlierProviders providers = new EarlierProviders(context);
        providers.attempt("spring.cache.redis.*", providers::readRedis);
        providers.attempt("spring.cache.couchbase.expiration", providers::readCouchbase);
        providers.attempt("the configuration of Caffeine", () -> EarlierCaffeine.read(providers));
        if (ClassUtils.isPresent("javax.cache.Caching", context.getClassLoader())) {
            providers.attempt("the configuration of JCache", () -> EarlierJCache.read(providers));
        }
        providers.attempt("the configuration of other providers", providers::noteUnread);
        return providers.inherited;
    }

    InheritedSettings inherited() {
        return inherited;
    }

    ConfigurableListableBeanFactory beans() {
        return beans;
    }

    Binder properties() {
        return properties;
    }

    String text(String property) {
        return properties.bind(property, String.class).orElseGet(() -> "").strip();
    }

    void attempt(String source, Runnable reading) {
        try {
            reading.run();
        } catch (RuntimeException | LinkageError e) {
            log.debug("Could not read " + source, e);
            inherited.add(Inheritance.unread(source));
        }
    }

    /** Returns the class of manager that a {@link CacheManagerCustomizer} bean is declared for. */
    @Nullable
    Class<?> managerOf(String customizer) {
        ResolvableType declared = beans.containsBeanDefinition(customizer)
                ? beans.getMergedBeanDefinition(customizer).getResolvableType()
                : ResolvableType.forClass(beans.getType(customizer, false));
        return declared.as(CacheManagerCustomizer.class).resolveGeneric(0);
    }

    Stream<String> namesOf(Class<?> type) {
        return Stream.of(beans.getBeanNamesForType(type, true, false));
    }

    private void readRedis() {
        boolean nulls = properties
                .bind("spring.cache.redis.cache-null-values", Boolean.class)
                .orElseGet(() -> true);
        inherited.add(new Inheritance(
                "spring.cache.redis.*", lifetime("spring.cache.redis.time-to-live"), null, false, !nulls, false));
        if (!text("spring.cache.redis.key-prefix").isEmpty()
                && text("nearcache.app-prefix").isEmpty()) {
            log.warn("spring.cache.redis.key-prefix does not apply to Near Cache. To keep applications or environments"
                    + " apart on one cluster, set nearcache.app-prefix.");
        }
    }

    private void readCouchbase() {
        String property = "spring.cache.couchbase.expiration";
        inherited.add(new Inheritance(property, lifetime(property), null, false, false, false));
    }

    /** To both providers, a time that is not above zero is no limit. */
    private @Nullable Duration lifetime(String property) {
        Duration time = properties.bind(property, Duration.class).orElseGet(() -> Duration.ZERO);
        return time.isZero() || time.isNegative() ? null : time;
    }

    private void noteUnread() {
        UNREAD_FILES.stream()
                .filter(property -> StringUtils.hasText(text(property)))
                .forEach(property -> inherited.add(Inheritance.unread("the file in " + property)));
        Stream<String> builders = UNREAD_BEANS.stream()
                .filter(type -> ClassUtils.isPresent(type, beans.getBeanClassLoader()))
                .flatMap(type -> namesOf(ClassUtils.resolveClassName(type, beans.getBeanClassLoader())));
        Stream<String> customizers = namesOf(CacheManagerCustomizer.class).filter(name -> {
            Class<?> manager = managerOf(name);
            return manager != null
                    && manager != CaffeineCacheManager.class
                    && !manager.isAssignableFrom(DefaultNearCacheManager.class);
        });
        Stream.concat(builders, customizers)
                .forEach(name -> inherited.add(Inheritance.unread("the bean '" + name + "'")));
    }
}
