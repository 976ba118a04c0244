package io.nearcache.autoconfigure;

import io.nearcache.internal.settings.ConfiguredSettings;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * Names the application's one JCache provider to Boot and to Hibernate, unless the application does. Each finds a provider
 * by itself only if there is no other, and the Hazelcast jar adds one even while Near Cache is turned off.
 */
final class JCacheProviderDefaults implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final String HIBERNATE = "spring.jpa.properties.hibernate.";

    static final String HIBERNATE_PROPERTY = HIBERNATE + "javax.cache.provider";

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        if (!ClassUtils.isPresent("javax.cache.Caching", context.getClassLoader())) {
            return;
        }
        ConfigurableEnvironment environment = context.getEnvironment();
        nameProvider(
                context,
                ConfiguredSettings.isOn("enabled", true, environment)
                        && !StringUtils.hasText(environment.getProperty("spring.cache.type")));
        // By then it is known whether Near Cache runs, and the files of @PropertySource, which must win too, have come.
        context.addBeanFactoryPostProcessor(beans -> {
            nameProvider(context, beans.containsBean(ManagerHolder.BEAN_NAME));
            if (hibernateWantsOurs(context) && JCacheProviders.isOursAloneAndUnused(context.getClassLoader(), beans)) {
                turnHibernatesCacheOff(environment);
            }
        });
    }

    private static void nameProvider(ConfigurableApplicationContext context, boolean nearCacheOn) {
        List<String> providers = JCacheProviders.candidates(context.getClassLoader(), nearCacheOn);
        // Near Cache's module hands Hibernate the bean. By the name, it would get a manager without the settings.
        if (providers.size() == 1 && !providers.contains(JCacheProviders.NEAR_CACHE)) {
            context.getEnvironment()
                    .getPropertySources()
                    .addLast(new MapPropertySource(
                            "nearCacheJCacheProvider",
                            Map.of(JCacheProviders.PROPERTY, providers.get(0), HIBERNATE_PROPERTY, providers.get(0))));
        }
    }

    private static boolean hibernateWantsOurs(ConfigurableApplicationContext context) {
        ConfigurableEnvironment environment = context.getEnvironment();
        return ClassUtils.isPresent("org.hibernate.cache.jcache.ConfigSettings", context.getClassLoader())
                && Stream.of(HIBERNATE_PROPERTY, HIBERNATE + "javax.cache.uri").noneMatch(environment::containsProperty)
                && environment
                        .getProperty(HIBERNATE + "cache.region.factory_class", "jcache")
                        .toLowerCase(Locale.ROOT)
                        .contains("jcache");
    }

    /** As in a test slice. Hibernate would fail to choose a provider, and ours without its cluster would serve old rows. */
    private static void turnHibernatesCacheOff(ConfigurableEnvironment environment) {
        LogFactory.getLog(JCacheProviderDefaults.class)
                .info("Hibernate's second-level cache is off, because Near Cache is. To keep it, set "
                        + HIBERNATE_PROPERTY);
        environment
                .getPropertySources()
                .addFirst(new MapPropertySource(
                        "nearCacheSecondLevelCache",
                        Map.of(
                                HIBERNATE + "cache.use_second_level_cache", "false",
                                HIBERNATE + "cache.use_query_cache", "false")));
    }
}
