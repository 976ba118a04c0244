package io.nearcache.test;

import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.hazelcast.OwnHazelcast;
import io.nearcache.internal.settings.ConfiguredSettings;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.InstantiationAwareBeanPostProcessor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.test.context.ContextConfigurationAttributes;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.MergedContextConfiguration;
import org.springframework.test.context.TestContextAnnotationUtils;
import org.springframework.util.Assert;

/** Turns Near Cache on, and keeps it from every cluster that the application's settings name. */
final class PrivateMemberCustomizerFactory implements ContextCustomizerFactory {

    private static final String JCACHE_PROVIDER = "io.nearcache.jcache.NearCachingProvider";
    private static final Map<String, Object> OVERRIDES = Map.of(
            "nearcache.enabled", "true",
            "nearcache.hazelcast.addresses", "",
            "nearcache.hazelcast.members", "",
            // On a busy machine, a slow call would count as an outage.
            "nearcache.remote-timeout", "30s",
            "spring.cache.type", "");

    @Override
    public @Nullable ContextCustomizer createContextCustomizer(
            Class<?> testClass, List<ContextConfigurationAttributes> attributes) {
        return TestContextAnnotationUtils.hasAnnotation(testClass, AutoConfigureNearCache.class)
                ? new Customizer()
                : null;
    }

    /** A record, because equal customizers let tests share a context. */
    private record Customizer() implements ContextCustomizer {

        @Override
        public void customizeContext(ConfigurableApplicationContext context, MergedContextConfiguration merged) {
            Guard guard = new Guard(context.getEnvironment());
            context.addBeanFactoryPostProcessor(guard);
            context.getBeanFactory().addBeanPostProcessor(guard);
        }
    }

    private record Guard(ConfigurableEnvironment environment)
            implements BeanDefinitionRegistryPostProcessor, InstantiationAwareBeanPostProcessor {

        /** This follows all other customizers, and comes before any condition. */
        @Override
        public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
            override();
        }

        @Override
        public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
            Assert.state(
                    beans.getBeanNamesForType(Engines.Holder.class, true, false).length > 0,
                    () ->
                            "@AutoConfigureNearCache finds no Near Cache, which stands back for another CacheManager or when it "
                                    + "is excluded. Remove that bean or exclusion, or the annotation. The CacheManager beans are "
                                    + List.of(beans.getBeanNamesForType(CacheManager.class, true, false)));
            Assert.state(
                    beans.getBeanNamesForType(OwnHazelcast.class, true, false).length > 0,
                    "@AutoConfigureNearCache clears the caches, so it will not use the HazelcastInstance that a parent context or "
                            + "another auto-configuration defines. Leave that out of this test");
        }

        /** A {@code DynamicPropertyRegistrar} bean may have put its properties first since. */
        @Override
        public @Nullable Object postProcessBeforeInstantiation(Class<?> type, String name) {
            if (type == ConfiguredSettings.class) {
                override();
            }
            return null;
        }

        @Override
        public Object postProcessBeforeInitialization(Object bean, String name) {
            if (Internals.HIBERNATE_PRESENT) {
                HibernateSupport.settingsOf(bean).ifPresent(Guard::dropOwnCluster);
            }
            return bean;
        }

        private void override() {
            environment.getPropertySources().addFirst(new MapPropertySource("nearCacheTest", OVERRIDES));
        }

        /** With a file of its own, our JCache provider would give Hibernate the cluster that this names. */
        private static void dropOwnCluster(Map<? super String, Object> hibernate) {
            if (JCACHE_PROVIDER.equals(hibernate.get("hibernate.javax.cache.provider"))
                    && hibernate.remove("hibernate.javax.cache.uri") != null) {
                hibernate.remove("hibernate.cache.region.factory_class");
                hibernate.putIfAbsent("hibernate.cache.use_second_level_cache", "true");
            }
        }
    }
}
