package io.nearcache.autoconfigure;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.hazelcast.OwnHazelcast;
import io.nearcache.internal.settings.ConfiguredSettings;
import io.nearcache.internal.settings.Topology;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryInitializer;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;

/** Gives the caches the application's Hazelcast instance, or else starts one. */
@Configuration(proxyBeanMethods = false)
class HazelcastChoiceConfiguration {

    @Bean
    @ConditionalOnMissingBean
    Choice nearCacheApplicationHazelcast(
            HazelcastInstance hazelcastInstance, ConfiguredSettings settings, ConfigurableApplicationContext context) {
        new ApplicationHazelcast(context).check(hazelcastInstance, settings);
        return new Choice(() -> hazelcastInstance, null);
    }

    /** The instance of the caches. If it is our own, asking for it waits for its start. */
    record Choice(
            Supplier<HazelcastInstance> instance, @Nullable OwnHazelcast own) {}

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnMissingBean(HazelcastInstance.class)
    static class OwnHazelcastConfiguration {

        /** A client's first connection, in a cold JVM, takes far longer than a call. */
        private static final int CONNECT_TIME_IN_TIMEOUTS = 5;

        /** Begins the start before the application's beans are made, so that it runs beside them. */
        @Bean
        static BeanFactoryInitializer<ListableBeanFactory> nearCacheEarlyStart() {
            return beans -> beans.getBean(OwnHazelcast.class);
        }

        @Bean
        OwnHazelcast nearCacheOwnHazelcast(ConfiguredSettings settings, ConfigurableApplicationContext context) {
            List<String> allowed = settings.properties().serialization().allowedPackages();
            return new OwnHazelcast(
                    Topology.of(settings),
                    NearCacheAutoConfiguration.withOwnPackages(allowed, context.getBeanFactory()),
                    context);
        }

        @Bean
        Choice nearCacheChosenHazelcast(OwnHazelcast own) {
            return new Choice(own::instance, own);
        }

        /** Lazy, so that only a bean which uses the instance waits for it. */
        @Bean(destroyMethod = "")
        @Lazy
        @ConditionalOnMissingBean(name = "hazelcastInstance")
        HazelcastInstance hazelcastInstance(OwnHazelcast own, ConfiguredSettings settings) {
            return own.share(settings.properties().remoteTimeout().multipliedBy(CONNECT_TIME_IN_TIMEOUTS));
        }
    }
}
