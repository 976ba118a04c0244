package io.nearcache.test;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.context.annotation.Role;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.function.SingletonSupplier;

/** The beans of {@link AutoConfigureNearCache}. It follows whatever may define a Hazelcast instance, so that it can take that away. */
@AutoConfiguration(after = HazelcastAutoConfiguration.class, before = NearCacheAutoConfiguration.class)
@Import(NearCacheTestAutoConfiguration.HazelcastRemover.class)
final class NearCacheTestAutoConfiguration {

    @Bean
    static SkippingClock nearCacheSkippingClock() {
        return new SkippingClock();
    }

    @Bean
    TestCaches nearCacheTestCaches(
            Engines.Holder holder,
            ObjectProvider<TaskDecorator> decorators,
            ObjectProvider<TestTransactions> transactions) {
        return new TestCaches(
                (DefaultNearCacheManager) holder.engines(),
                () -> decorators.orderedStream().toList(),
                () -> transactions.ifAvailable(own -> own.commit(true)));
    }

    @Bean
    NearCacheTester nearCacheTester(TestCaches caches, ListableBeanFactory beans) {
        return new NearCacheTester(caches, beans);
    }

    @Bean
    NearCacheClock nearCacheClock(SkippingClock clock, TestCaches caches) {
        return new NearCacheClock(clock, caches);
    }

    @Bean
    SmartInitializingSingleton nearCacheHttpClock(SkippingClock clock, BeanFactory beans) {
        return () -> Internals.setHttpClock(beans, clock.ofTest());
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.transaction.support.TransactionSynchronizationManager")
    static class TransactionConfiguration {

        @Bean
        @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
        static TestTransactions nearCacheTestTransactions(ObjectProvider<TestCaches> caches) {
            return new TestTransactions(() -> caches.getObject().empty());
        }

        @Bean
        static CommitPoints nearCacheCommitPoints(ObjectProvider<TestTransactions> transactions) {
            return new CommitPoints(SingletonSupplier.<TestTransactions>of(transactions::getObject)::obtain);
        }
    }

    /** With no instance of the application's, Near Cache starts its own, which then also stands in for those. */
    static final class HazelcastRemover implements ImportBeanDefinitionRegistrar {

        private static final String OWN = "hazelcastInstance";

        private final ListableBeanFactory beans;

        HazelcastRemover(BeanFactory beans) {
            this.beans = (ListableBeanFactory) beans;
        }

        @Override
        public void registerBeanDefinitions(AnnotationMetadata metadata, BeanDefinitionRegistry registry) {
            for (String name : beans.getBeanNamesForType(HazelcastInstance.class, true, false)) {
                if (registry.containsBeanDefinition(name)) {
                    registry.removeBeanDefinition(name);
                    registry.registerAlias(OWN, name);
                }
            }
        }
    }
}
