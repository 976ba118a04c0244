package io.nearcache.autoconfigure;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.actuate.NearCacheHealthIndicator;
import java.util.Map;
import java.util.function.Function;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.SimpleAutowireCandidateResolver;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.boot.hazelcast.autoconfigure.health.HazelcastHealthContributorAutoConfiguration;
import org.springframework.boot.hazelcast.health.HazelcastHealthIndicator;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.health.contributor.HealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;

/** Auto-configuration of the {@code nearCache} health indicator, and of a {@code hazelcast} one that never waits. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class, before = HazelcastHealthContributorAutoConfiguration.class)
@ConditionalOnClass(ConditionalOnEnabledHealthIndicator.class)
@ConditionalOnSingleCandidate(NearCacheManager.class)
public final class NearCacheHealthAutoConfiguration {

    @Bean
    @ConditionalOnEnabledHealthIndicator("nearcache")
    @ConditionalOnMissingBean(name = {"nearCacheHealthIndicator", "nearCacheHealthContributor"})
    NearCacheHealthIndicator nearCacheHealthIndicator(BeanFactory beans) {
        return new NearCacheHealthIndicator(ManagerHolder.managerIn(beans));
    }

    /**
     * Takes the place of Boot's check, which waits minutes for a cluster that is away and then reports the application
     * down. The name stays, because health groups refer to it. Instances that the caches do not use keep Boot's check.
     */
    @Bean
    @ConditionalOnSingleCandidate(HazelcastInstance.class)
    @ConditionalOnEnabledHealthIndicator("hazelcast")
    @ConditionalOnMissingBean(name = {"hazelcastHealthIndicator", "hazelcastHealthContributor"})
    HealthContributor hazelcastHealthContributor(ConfigurableListableBeanFactory beanFactory) {
        NearCacheManager manager = ManagerHolder.managerIn(beanFactory);
        if (beanFactory.getBeanNamesForType(HazelcastInstance.class).length == 1) {
            // Without asking for the bean, which may still be starting.
            return new NearCacheHealthIndicator(manager);
        }
        HazelcastInstance used = beanFactory.getBean(HazelcastInstance.class);
        Function<HazelcastInstance, HealthIndicator> indicator = instance ->
                instance.equals(used) ? new NearCacheHealthIndicator(manager) : new HazelcastHealthIndicator(instance);
        Map<String, HazelcastInstance> all =
                SimpleAutowireCandidateResolver.resolveAutowireCandidates(beanFactory, HazelcastInstance.class);
        return all.size() > 1 ? CompositeHealthContributor.fromMap(all, indicator) : indicator.apply(used);
    }
}
