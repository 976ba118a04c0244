package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheScope;
import io.nearcache.ValueCodec;
import io.nearcache.autoconfigure.HazelcastChoiceConfiguration.Choice;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.engine.RowTracker;
import io.nearcache.internal.hazelcast.NearCacheBlocks;
import io.nearcache.internal.hazelcast.OwnHazelcast;
import io.nearcache.internal.http.HttpCaches;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.internal.settings.ConfiguredSettings;
import io.nearcache.internal.settings.InheritedSettings;
import io.nearcache.internal.spring.AdviceOrderPostProcessor;
import io.nearcache.internal.spring.BulkAdvisor;
import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryInitializer;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizers;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastJpaDependencyAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Role;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.support.CompositeTaskDecorator;
import org.springframework.util.StringUtils;
import org.springframework.util.function.SingletonSupplier;

/**
 * Auto-configuration of Near Cache as the application's cache manager. It follows Boot's link from JPA to Hazelcast, which
 * would make Hibernate wait for an instance of ours that it has no use for.
 */
@AutoConfiguration(
        after = {HazelcastAutoConfiguration.class, HazelcastJpaDependencyAutoConfiguration.class},
        before = CacheAutoConfiguration.class)
@Conditional({OnNearCacheCondition.class, OnManagerWantedCondition.class})
@Import({HazelcastChoiceConfiguration.class, JCacheManagerConfiguration.class})
public final class NearCacheAutoConfiguration {

    NearCacheAutoConfiguration() {}

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static LeasingAspectPostProcessor nearCacheAspectPostProcessor() {
        return new LeasingAspectPostProcessor();
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static BulkAdvisor nearCacheBulkAdvisor(LeasingAspectPostProcessor aspects, ObjectProvider<ManagerHolder> holder) {
        return new BulkAdvisor(
                aspects,
                SingletonSupplier.<Cache>of(() -> holder.getObject().manager().tags())::obtain);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static AdviceOrderPostProcessor nearCacheAdviceOrderPostProcessor(LeasingAspectPostProcessor aspects) {
        return new AdviceOrderPostProcessor(aspects);
    }

    @Bean
    static ApplicationListener<ContextRefreshedEvent> nearCacheChildContextCheck() {
        return event -> ChildContexts.warnIfLeftOut(event.getApplicationContext());
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static BuildVersion nearCacheBuildVersion(ConfigurableListableBeanFactory beans) {
        return new BuildVersion(beans);
    }

    /** Begins the digest before the application's beans are made. */
    @Bean
    static BeanFactoryInitializer<ListableBeanFactory> nearCacheEarlyDigest() {
        return beans -> beans.getBean(BuildVersion.class);
    }

    @Bean
    SmartInitializingSingleton nearCacheVersionLog(BuildVersion build, SettingsRules rules) {
        return () -> build.log(rules.resolve("").version());
    }

    @Bean
    ConfiguredSettings nearCacheConfiguredSettings(ConfigurableEnvironment environment) {
        return new ConfiguredSettings(environment);
    }

    @Bean
    @ConditionalOnMissingBean(search = SearchStrategy.CURRENT)
    InheritedSettings nearCacheInheritedSettings(ConfigurableApplicationContext context) {
        return EarlierProviders.read(context);
    }

    @Bean
    SettingsRules nearCacheSettingsRules(
            ConfiguredSettings settings,
            InheritedSettings inherited,
            Choice hazelcast,
            ObjectProvider<RowTracker> rows) {
        SettingsRules rules = hazelcast.own() != null
                ? new SettingsRules()
                : new NearCacheBlocks(hazelcast.instance().get()).toRules();
        rules.addInherited(inherited::applyTo);
        rows.ifAvailable(tracker -> rules.addDefaults(cache -> cache.trackReads(true)));
        HttpCaches.addDefaults(rules::addBuiltIn);
        settings.addTo(rules);
        return rules;
    }

    @Bean(ManagerHolder.BEAN_NAME)
    ManagerHolder nearCacheManagerHolder(
            ConfiguredSettings settings,
            SettingsRules rules,
            Choice hazelcast,
            BuildVersion build,
            ObjectProvider<ValueCodec> codec,
            ObjectProvider<RowTracker> rows,
            ObjectProvider<NearCacheScope> scope,
            ObjectProvider<Clock> clock,
            ObjectProvider<TaskDecorator> decorators,
            ObjectProvider<CacheManagerCustomizer<?>> customizers,
            ApplicationContext context) {
        DefaultNearCacheManager manager = new DefaultNearCacheManager(
                hazelcast.instance(),
                rules,
                Objects.requireNonNull(context.getClassLoader()),
                codec.getIfAvailable(),
                clock.getIfAvailable(() -> Clock.SYSTEM));
        try {
            manager.configureManager(settings::applyTo);
            manager.versionBy(build::get);
            rows.ifAvailable(manager::trackRows);
            scope.ifAvailable(manager::scopeBy);
            manager.decorateRefreshes(SingletonSupplier.<TaskDecorator>of(
                    () -> new CompositeTaskDecorator(decorators.orderedStream().toList()))::obtain);
            customize(manager, customizers, context.getAutowireCapableBeanFactory());
            settings.verify(rules, manager.getSettings());
            OwnHazelcast own = hazelcast.own();
            if (own != null) {
                own.allow(manager.getSettings().allowedPackages());
            }
            Binder.get(context.getEnvironment())
                    .bind("spring.cache.cache-names", Bindable.listOf(String.class))
                    .ifBound(
                            names -> names.stream().filter(StringUtils::hasText).forEach(manager::getCache));
            return new ManagerHolder(manager, context);
        } catch (RuntimeException e) {
            manager.close();
            throw e;
        }
    }

    @Bean(destroyMethod = "")
    @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheManager")
    DefaultNearCacheManager cacheManager(ManagerHolder holder) {
        return holder.manager();
    }

    /** The manager for a bean of the application's to wrap. That one may have the usual name, and is preferred. */
    @Bean(destroyMethod = "")
    @ConditionalOnMissingBean(NearCacheManager.class)
    @Fallback
    DefaultNearCacheManager nearCacheDelegate(ManagerHolder holder) {
        return holder.manager();
    }

    @Bean
    CacheStarter nearCacheStarter(
            ManagerHolder holder,
            ConfiguredSettings settings,
            InheritedSettings inherited,
            SettingsRules rules,
            LeasingAspectPostProcessor aspects,
            ConfigurableListableBeanFactory beans) {
        return new CacheStarter(holder.manager(), settings, inherited, rules, aspects.declarations(), beans);
    }

    @Bean
    MisspeltCacheReporter nearCacheMisspeltCacheReporter(
            ConfiguredSettings settings, ManagerHolder holder, CacheStarter starter) {
        return new MisspeltCacheReporter(settings.cacheEntries(), holder.manager(), starter);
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

    static List<String> withOwnPackages(List<String> packages, BeanFactory beans) {
        List<String> own = AutoConfigurationPackages.has(beans) ? AutoConfigurationPackages.get(beans) : List.of();
        return Stream.concat(packages.stream(), own.stream().filter(StringUtils::hasText))
                .distinct()
                .toList();
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = {SecondLevelCacheChoice.SESSION, SecondLevelCacheChoice.SPRING_ORM})
    static class HibernateConfiguration {

        @Bean
        @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
        static SecondLevelCacheChoice nearCacheSecondLevelCacheChoice(ConfigurableListableBeanFactory beans) {
            return new SecondLevelCacheChoice(beans);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnMissingBean(CacheAspectSupport.class)
    @EnableCaching
    static class EnableCachingConfiguration {}
}
