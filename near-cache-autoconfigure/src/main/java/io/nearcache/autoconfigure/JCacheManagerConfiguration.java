package io.nearcache.autoconfigure;

import com.hazelcast.cache.HazelcastCachingProvider;
import com.hazelcast.cache.HazelcastMemberCachingProvider;
import com.hazelcast.client.cache.HazelcastClientCachingProvider;
import com.hazelcast.cluster.Member;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.hazelcast.OwnHazelcast;
import io.nearcache.internal.settings.InheritedSettings;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionMessage;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.cache.autoconfigure.CacheProperties;
import org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.JCachePropertiesCustomizer;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.io.Resource;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.StringUtils;

/**
 * The {@code javax.cache.CacheManager} that Boot would have made, had its cache auto-configuration not backed off for Near
 * Cache. It is lazy, because an application that only used it through Spring's annotations has no more need of it.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(Caching.class)
@EnableConfigurationProperties(CacheProperties.class)
class JCacheManagerConfiguration {

    @Bean
    @Lazy
    @ConditionalOnMissingBean
    @Conditional(OnProviderCondition.class)
    CacheManager jCacheCacheManager(
            CacheProperties settings,
            InheritedSettings inherited,
            HazelcastInstance hazelcastInstance,
            ObjectProvider<javax.cache.configuration.Configuration<?, ?>> cacheConfiguration,
            ObjectProvider<JCachePropertiesCustomizer> propertiesCustomizers,
            ObjectProvider<JCacheManagerCustomizer> managerCustomizers,
            ApplicationContext context)
            throws IOException {
        ClassLoader classLoader = context.getClassLoader();
        Resource file = settings.resolveConfigLocation(settings.getJcache().getConfig());
        URI uri = file != null ? file.getURI() : null;
        CachingProvider provider = provider(settings.getJcache().getProvider(), hazelcastInstance, classLoader);
        Properties properties =
                JCacheProviders.isHazelcast(provider) ? hazelcastProperties(uri, hazelcastInstance) : new Properties();
        if (provider.getClass().getName().equals(JCacheProviders.NEAR_CACHE)) {
            properties.put(JCacheProviders.NEAR_CACHE + ".application", ManagerHolder.managerIn(context));
            properties.put(JCacheProviders.NEAR_CACHE + ".inherited", inherited);
        }
        propertiesCustomizers.orderedStream().forEach(customizer -> customizer.customize(properties));

        CacheManager manager = provider.getCacheManager(uri, classLoader, properties);
        for (String name : settings.getCacheNames()) {
            if (StringUtils.hasText(name) && manager.getCache(name) == null) {
                manager.createCache(name, cacheConfiguration.getIfAvailable(MutableConfiguration::new));
            }
        }
        managerCustomizers.orderedStream().forEach(customizer -> customizer.customize(manager));
        return manager;
    }

    static boolean defines(String beanName, ConfigurableListableBeanFactory beans) {
        return beans.containsBeanDefinition(beanName)
                && JCacheManagerConfiguration.class
                        .getName()
                        .equals(beans.getBeanDefinition(beanName).getFactoryBeanName());
    }

    private static CachingProvider provider(
            @Nullable String named, HazelcastInstance hazelcast, @Nullable ClassLoader classLoader) {
        if (StringUtils.hasText(named)) {
            return Caching.getCachingProvider(named, classLoader);
        }
        List<String> own = JCacheProviders.candidates(classLoader, true);
        if (!own.isEmpty()) {
            return Caching.getCachingProvider(own.get(0), classLoader);
        }
        return hazelcast.getLocalEndpoint() instanceof Member
                ? new HazelcastMemberCachingProvider()
                : new HazelcastClientCachingProvider();
    }

    /** Told neither of these, Hazelcast's provider would start an instance with default settings. */
    private static Properties hazelcastProperties(@Nullable URI file, HazelcastInstance hazelcast) {
        return file != null
                ? HazelcastCachingProvider.propertiesByLocation(file.toString())
                : HazelcastCachingProvider.propertiesByInstanceItself(hazelcast);
    }

    /** Matches if the application names a provider or has just one. Hazelcast's counts if it configures Hazelcast itself. */
    static final class OnProviderCondition extends SpringBootCondition {

        @Override
        public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
            ConditionMessage.Builder message = ConditionMessage.forCondition("JCache provider");
            if (StringUtils.hasText(context.getEnvironment().getProperty(JCacheProviders.PROPERTY))) {
                return ConditionOutcome.match(message.because(JCacheProviders.PROPERTY + " is set"));
            }
            List<String> own = JCacheProviders.candidates(context.getClassLoader(), true);
            if (!own.isEmpty()) {
                return new ConditionOutcome(own.size() == 1, message.foundExactly(own));
            }
            String[] startedByUs = Objects.requireNonNull(context.getBeanFactory())
                    .getBeanNamesForType(OwnHazelcast.class, false, false);
            return startedByUs.length == 0
                    ? ConditionOutcome.match(message.because("the application configures Hazelcast"))
                    : ConditionOutcome.noMatch(message.because("the only one came with Near Cache"));
        }
    }
}
