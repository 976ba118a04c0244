package io.nearcache.actuate;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.autoconfigure.NearCacheEndpointAutoConfiguration;
import io.nearcache.autoconfigure.NearCacheHealthAutoConfiguration;
import io.nearcache.autoconfigure.NearCacheMetricsAutoConfiguration;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.manager.SettingsRules;
import io.nearcache.testing.TestHazelcast;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.hazelcast.autoconfigure.health.HazelcastHealthContributorAutoConfiguration;
import org.springframework.boot.hazelcast.health.HazelcastHealthIndicator;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class ActuatorAutoConfigurationTests {

    private final ApplicationContextRunner oursAlone = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(
                    NearCacheAutoConfiguration.class,
                    NearCacheEndpointAutoConfiguration.class,
                    NearCacheHealthAutoConfiguration.class,
                    NearCacheMetricsAutoConfiguration.class))
            .withBean("hazelcastInstance", HazelcastInstance.class, TestHazelcast::sharedMember, bean -> {
                bean.setDestroyMethodName("");
                bean.setPrimary(true);
            })
            .withPropertyValues("nearcache.app-prefix=" + TestHazelcast.uniqueName());

    private final ApplicationContextRunner runner =
            oursAlone.withConfiguration(AutoConfigurations.of(HazelcastHealthContributorAutoConfiguration.class));

    @Test
    void endpointExistsOnlyWhereItIsExposed() {
        runner.run(context -> assertThat(context).doesNotHaveBean(NearCacheEndpoint.class));
        runner.withPropertyValues("management.endpoints.web.exposure.include=nearcache")
                .run(context -> assertThat(context).hasSingleBean(NearCacheEndpoint.class));
    }

    @Test
    void withoutNearCacheBootChecksHazelcastItself() {
        runner.withPropertyValues("nearcache.enabled=false", "management.endpoints.web.exposure.include=*")
                .run(context -> assertThat(context)
                        .hasSingleBean(HazelcastHealthIndicator.class)
                        .doesNotHaveBean(NearCacheHealthIndicator.class)
                        .doesNotHaveBean(NearCacheEndpoint.class)
                        .doesNotHaveBean(NearCacheMetrics.class));
    }

    @Test
    void eachHealthIndicatorCanBeSwitchedOff() {
        runner.withPropertyValues("management.health.nearcache.enabled=false").run(context -> assertThat(context)
                .getBeanNames(NearCacheHealthIndicator.class)
                .containsOnly("hazelcastHealthContributor"));
        runner.withPropertyValues("management.health.hazelcast.enabled=false").run(context -> assertThat(context)
                .hasBean("nearCacheHealthIndicator")
                .doesNotHaveBean("hazelcastHealthContributor"));
    }

    @Test
    void hazelcastIndicatorOfTheApplicationWins() {
        runner.withBean(
                        "hazelcastHealthIndicator",
                        HazelcastHealthIndicator.class,
                        () -> new HazelcastHealthIndicator(TestHazelcast.sharedMember()))
                .run(context -> assertThat(context).doesNotHaveBean("hazelcastHealthContributor"));
    }

    @Test
    void otherHazelcastInstancesKeepTheCheckOfBoot() {
        runner.withBean(
                        "other",
                        HazelcastInstance.class,
                        () -> Hazelcast.newHazelcastInstance(TestHazelcast.memberConfig(TestHazelcast.uniqueName())),
                        bean -> bean.setDestroyMethodName("shutdown"))
                .run(context -> {
                    var hazelcast = context.getBean("hazelcastHealthContributor", CompositeHealthContributor.class);
                    assertThat(hazelcast.getContributor("hazelcastInstance"))
                            .isInstanceOf(NearCacheHealthIndicator.class);
                    assertThat(hazelcast.getContributor("other")).isInstanceOf(HazelcastHealthIndicator.class);
                });
    }

    @Test
    void managerTagDropsTheSuffixAsBootDoes() {
        runner.withBean(
                        "ordersCacheManager",
                        NearCacheManager.class,
                        () -> new DefaultNearCacheManager(
                                TestHazelcast.sharedMember(),
                                new SettingsRules(),
                                getClass().getClassLoader(),
                                null))
                .run(context -> {
                    MeterRegistry registry = new SimpleMeterRegistry();
                    context.getBean(NearCacheMetrics.class).bindTo(registry);
                    assertThat(registry.get("nearcache.trusted").gauge().getId().getTag("cache.manager"))
                            .isEqualTo("orders");
                });
    }

    @Test
    void startsWithoutActuatorAndMicrometer() {
        oursAlone
                .withClassLoader(new FilteredClassLoader(
                        "org.springframework.boot.actuate", "org.springframework.boot.health", "io.micrometer.core"))
                .withPropertyValues("management.endpoints.web.exposure.include=*")
                .run(context -> assertThat(context)
                        .hasSingleBean(NearCacheManager.class)
                        .doesNotHaveBean("nearCacheHealthIndicator")
                        .doesNotHaveBean("nearCacheEndpoint")
                        .doesNotHaveBean("nearCacheMetrics"));
    }
}
