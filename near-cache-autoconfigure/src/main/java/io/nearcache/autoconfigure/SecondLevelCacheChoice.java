package io.nearcache.autoconfigure;

import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.hibernate.NearRegionFactory;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.StreamSupport;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.hibernate.boot.registry.selector.StrategyRegistrationProvider;
import org.hibernate.cache.spi.RegionFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;
import org.springframework.orm.jpa.hibernate.LocalSessionFactoryBean;

/**
 * Gives Hibernate our regions where the application turns its second-level cache on, and names no other factory. Where Near Cache does not run,
 * as in a test slice, it turns that cache off. This is loaded only if Hibernate and Spring's support for it are there.
 */
final class SecondLevelCacheChoice implements BeanPostProcessor, SmartInitializingSingleton {

    static final String SESSION = "org.hibernate.Session";
    static final String SPRING_ORM = "org.springframework.orm.jpa.AbstractEntityManagerFactoryBean";

    private static final Log log = LogFactory.getLog(SecondLevelCacheChoice.class);
    private static final String FACTORY = "hibernate.cache.region.factory_class";
    private static final String JCACHE = "hibernate.javax.cache.";
    private static final List<String> SWITCHES =
            List.of("hibernate.cache.use_second_level_cache", "hibernate.cache.use_query_cache");

    private final ConfigurableListableBeanFactory beans;

    private final List<NearRegionFactory> factories = new CopyOnWriteArrayList<>();

    SecondLevelCacheChoice(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof AbstractEntityManagerFactoryBean factory) {
            choose(factory.getJpaPropertyMap(), name);
        } else if (bean instanceof LocalSessionFactoryBean factory) {
            choose(factory.getHibernateProperties(), name);
        }
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        factories.forEach(NearRegionFactory::openRegions);
    }

    private void choose(Map<? super String, Object> settings, String beanName) {
        if (SWITCHES.stream()
                        .noneMatch(key -> Boolean.parseBoolean(
                                String.valueOf(settings.get(key)).strip()))
                || namesAnother(settings)) {
            return;
        }
        if (beans.containsBean(ManagerHolder.BEAN_NAME)) {
            var factory = new NearRegionFactory(() -> (Engines) ManagerHolder.managerIn(beans), () -> {});
            log.info("Hibernate's second-level cache is Near Cache. For another, set " + FACTORY);
            factories.add(factory);
            settings.put(FACTORY, factory);
            // A bean may write while it is destroyed.
            beans.registerDependentBean(ManagerHolder.BEAN_NAME, beanName);
        } else if (!hasOtherFactories()) {
            log.info("Hibernate's second-level cache is off, because Near Cache is. To keep it, set " + FACTORY);
            SWITCHES.forEach(key -> settings.put(key, "false"));
        }
    }

    /** Our JCache provider with a file of its own has another cluster, whose regions that module puts in. */
    private static boolean namesAnother(Map<? super String, Object> settings) {
        return settings.get(FACTORY) != null
                || (JCacheProviders.NEAR_CACHE.equals(settings.get(JCACHE + "provider"))
                        && settings.get(JCACHE + "uri") != null);
    }

    private boolean hasOtherFactories() {
        return ServiceLoader.load(StrategyRegistrationProvider.class, beans.getBeanClassLoader()).stream()
                .flatMap(provider -> StreamSupport.stream(
                        provider.get().getStrategyRegistrations().spliterator(), false))
                .anyMatch(registration -> registration.getStrategyRole() == RegionFactory.class);
    }
}
