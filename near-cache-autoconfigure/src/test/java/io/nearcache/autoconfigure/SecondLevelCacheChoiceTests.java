package io.nearcache.autoconfigure;

import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.hibernate.NearRegionFactory;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.TestHazelcast;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.Map;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

/** The class path has Caffeine's JCache provider, which stands for the application's own. */
@ExtendWith(OutputCaptureExtension.class)
class SecondLevelCacheChoiceTests {

    private static final String PREFIX = "spring.jpa.properties.";
    private static final String ON = PREFIX + "hibernate.cache.use_second_level_cache=true";
    private static final String FACTORY = "hibernate.cache.region.factory_class";

    private final ApplicationContextRunner slice = new ApplicationContextRunner()
            .withInitializer(new JCacheProviderDefaults())
            .withInitializer(new SecondLevelCacheInitializer())
            .withUserConfiguration(Persistence.class);

    private final ApplicationContextRunner runner = slice.withConfiguration(
                    AutoConfigurations.of(NearCacheAutoConfiguration.class))
            .withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
            .withPropertyValues("nearcache.remote-timeout=30s", "nearcache.app-prefix=" + uniqueName());

    @ParameterizedTest
    @ValueSource(strings = {ON, PREFIX + "hibernate.cache.use_query_cache=true"})
    void anApplicationThatTurnsItOnGetsOurRegionsFromTheStart(String property) {
        runner.withPropertyValues(property).run(context -> {
            assertThat(context.getBean(DefaultNearCacheManager.class).namesInUse())
                    .contains(Row.class.getName());
            assertThat(context.getBeanFactory().getDependentBeans(ManagerHolder.BEAN_NAME))
                    .contains("entityManagerFactory");
        });
    }

    @Test
    void oneThatDoesNotGetsNone() {
        runner.run(context -> assertThat(
                        context.getBean(DefaultNearCacheManager.class).namesInUse())
                .isEmpty());
    }

    @ParameterizedTest
    @CsvSource({FACTORY + ", false", "hibernate.javax.cache.provider, true", "hibernate.javax.cache.cache_manager, true"
    })
    void onlyAnotherFactoryKeepsThemOut(String key, boolean ours) {
        runner.run(context -> {
            var factory = new LocalContainerEntityManagerFactoryBean();
            factory.setJpaPropertyMap(Map.of("hibernate.cache.use_second_level_cache", true, key, "mine"));

            context.getBean(SecondLevelCacheChoice.class).postProcessBeforeInitialization(factory, "other");

            assertThat(factory.getJpaPropertyMap().get(FACTORY))
                    .isInstanceOf(ours ? NearRegionFactory.class : String.class);
        });
    }

    @Test
    void withoutNearCacheHibernateStartsWithNoCache(CapturedOutput output) {
        slice.withPropertyValues(ON).run(context -> assertThat(context).hasNotFailed());

        assertThat(output).contains("second-level cache is off");
    }

    static class Persistence {

        @Bean
        LocalContainerEntityManagerFactoryBean entityManagerFactory(Environment environment) {
            var factory = new LocalContainerEntityManagerFactoryBean();
            factory.setDataSource(new DriverManagerDataSource("jdbc:h2:mem:"));
            factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
            factory.setManagedTypes(PersistenceManagedTypes.of(Row.class.getName()));
            Binder.get(environment)
                    .bind("spring.jpa.properties", Bindable.mapOf(String.class, String.class))
                    .ifBound(factory::setJpaPropertyMap);
            return factory;
        }
    }

    @Entity(name = "Cached")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Row {
        @Id
        long id;
    }
}
