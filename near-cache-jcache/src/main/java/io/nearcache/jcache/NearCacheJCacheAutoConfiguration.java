package io.nearcache.jcache;

import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import javax.cache.CacheManager;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.cache.autoconfigure.JCachePropertiesCustomizer;
import org.springframework.boot.hibernate.autoconfigure.HibernatePropertiesCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.env.ConfigurableEnvironment;

/** Starts the {@link CacheManager} bean, which {@link NearCacheAutoConfiguration} makes, and hands it to Hibernate. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@ConditionalOnProperty(
        name = "spring.cache.jcache.provider",
        havingValue = NearCacheJCacheAutoConfiguration.PROVIDER,
        matchIfMissing = true)
public final class NearCacheJCacheAutoConfiguration {

    static final String PROVIDER = "io.nearcache.jcache.NearCachingProvider";

    NearCacheJCacheAutoConfiguration() {}

    /** With {@code spring.cache.type=jcache} there is no engine to share, and the provider starts one. */
    @Bean
    JCachePropertiesCustomizer nearCacheJCachePropertiesCustomizer(ConfigurableEnvironment environment) {
        return properties -> properties.putIfAbsent(NearCachingProvider.APPLICATION, environment);
    }

    /** The bean is lazy, but its customizers must configure their caches before an annotation uses one. */
    @Bean
    @Lazy(false)
    @ConditionalOnBean(NearCacheManager.class)
    InitializingBean nearCacheJCacheStarter(ObjectProvider<CacheManager> manager) {
        return () -> manager.getIfUnique();
    }

    /** Left to itself, Hibernate would ask the provider for a manager, which would know none of the application's settings. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(value = HibernatePropertiesCustomizer.class, name = "org.hibernate.cache.jcache.ConfigSettings")
    static class HibernateConfiguration {

        private static final String PREFIX = "hibernate.javax.cache.";

        @Bean
        HibernatePropertiesCustomizer nearCacheHibernatePropertiesCustomizer(ObjectProvider<CacheManager> manager) {
            return properties -> {
                if (PROVIDER.equals(properties.getOrDefault(PREFIX + "provider", PROVIDER))
                        && !properties.containsKey(PREFIX + "uri")) {
                    manager.ifUnique(bean -> {
                        if (bean.getCachingProvider() instanceof NearCachingProvider) {
                            properties.putIfAbsent(PREFIX + "cache_manager", bean);
                        }
                    });
                }
            };
        }
    }
}
