package io.nearcache.autoconfigure;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.ValueCodec;
import io.nearcache.internal.cache.DefaultNearCacheManager;
import io.nearcache.internal.cache.LeasingAspectPostProcessor;
import io.nearcache.internal.cache.SettingsRules;
import io.nearcache.internal.http.HttpCaches;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizers;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.StringUtils;

/** Auto-configuration of Near Cache as the application's cache manager. */
@AutoConfiguration(after = HazelcastAutoConfiguration.class, before = CacheAutoConfiguration.class)
@Conditional(OnNearCacheCondition.class)
@ConditionalOnMissingBean(CacheManager.class)
public final class NearCacheAutoConfiguration {

    private static final Log log = LogFactory.getLog(NearCacheAutoConfiguration.class);

    NearCacheAutoConfiguration() {}

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static LeasingAspectPostProcessor nearCacheAspectPostProcessor() {
        return new LeasingAspectPostProcessor();
    }

    @Bean
    ConfiguredSettings nearCacheConfiguredSettings(ConfigurableEnvironment environment) {
        return new ConfiguredSettings(environment);
    }

    @Bean
    SettingsRules nearCacheSettingsRules(ConfiguredSettings settings, HazelcastInstance hazelcastInstance) {
        SettingsRules rules = new SettingsRules(new NearCacheBlocks(hazelcastInstance)::find);
        HttpCaches.addDefaults(rules);
        settings.addTo(rules);
        return rules;
    }

    @Bean
    DefaultNearCacheManager cacheManager(
            ConfiguredSettings settings,
            SettingsRules rules,
            HazelcastInstance hazelcastInstance,
            ObjectProvider<OwnHazelcast> ownHazelcast,
            ObjectProvider<ValueCodec> codec,
            ObjectProvider<CacheManagerCustomizer<?>> customizers,
            ApplicationContext context) {
        DefaultNearCacheManager manager = new DefaultNearCacheManager(
                hazelcastInstance, rules, Objects.requireNonNull(context.getClassLoader()), codec.getIfAvailable());
        try {
            manager.configureManager(settings::applyTo);
            customize(manager, customizers, context.getAutowireCapableBeanFactory());
            settings.verify(rules, manager.getSettings());
            OwnHazelcast own = ownHazelcast.getIfAvailable();
            if (own != null) {
                own.allow(manager.getSettings().allowedPackages());
            } else if (!settings.hazelcastSettings().isEmpty()) {
                log.info("nearcache.hazelcast.* is ignored, because the application configures Hazelcast itself.");
            }
            Binder.get(context.getEnvironment())
                    .bind("spring.cache.cache-names", Bindable.listOf(String.class))
                    .ifBound(
                            names -> names.stream().filter(StringUtils::hasText).forEach(manager::getCache));
            return manager;
        } catch (RuntimeException e) {
            manager.close();
            throw e;
        }
    }

    @Bean
    CacheStarter nearCacheStarter(
            NearCacheManager manager,
            ConfiguredSettings settings,
            SettingsRules rules,
            ConfigurableListableBeanFactory beans) {
        return new CacheStarter(manager, settings, rules, beans);
    }

    @Bean
    MisspeltCacheReporter nearCacheMisspeltCacheReporter(
            ConfiguredSettings settings, NearCacheManager manager, CacheStarter starter) {
        return new MisspeltCacheReporter(settings.cacheEntries(), manager, starter);
    }

    /** Any customizer may replace the allowed packages, and the next may put the manager to use. */
    private static void customize(
            NearCacheManager manager, ObjectProvider<CacheManagerCustomizer<?>> customizers, BeanFactory beans) {
        allowOwnPackages(manager, beans);
        customizers.orderedStream().forEach(customizer -> {
            new CacheManagerCustomizers(List.of(customizer)).customize(manager);
            allowOwnPackages(manager, beans);
        });
    }

    private static void allowOwnPackages(NearCacheManager manager, BeanFactory beans) {
        List<String> allowed = manager.getSettings().allowedPackages();
        List<String> all = withOwnPackages(allowed, beans);
        if (!allowed.containsAll(all)) {
            manager.configureManager(builder -> builder.allowedPackages(all));
        }
    }

    private static List<String> withOwnPackages(List<String> packages, BeanFactory beans) {
        List<String> own = AutoConfigurationPackages.has(beans) ? AutoConfigurationPackages.get(beans) : List.of();
        return Stream.concat(packages.stream(), own.stream().filter(StringUtils::hasText))
                .distinct()
                .toList();
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnMissingBean(CacheAspectSupport.class)
    @EnableCaching
    static class EnableCachingConfiguration {}

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnMissingBean(HazelcastInstance.class)
    static class OwnHazelcastConfiguration {

        @Bean
        OwnHazelcast nearCacheOwnHazelcast(ConfiguredSettings settings, ApplicationContext context) {
            List<String> allowed = settings.properties().serialization().allowedPackages();
            return new OwnHazelcast(
                    Topology.of(settings), withOwnPackages(allowed, context.getAutowireCapableBeanFactory()), context);
        }

        @Bean(destroyMethod = "")
        HazelcastInstance hazelcastInstance(OwnHazelcast own) {
            return own.instance();
        }
    }
}
