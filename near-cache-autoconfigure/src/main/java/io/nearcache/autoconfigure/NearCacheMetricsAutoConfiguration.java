package io.nearcache.autoconfigure;

import io.micrometer.core.instrument.binder.MeterBinder;
import io.nearcache.NearCacheManager;
import io.nearcache.actuate.NearCacheMetrics;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.context.annotation.Bean;

/** Auto-configuration of the meters. Boot's own cache metrics would miss every cache that is created after the start. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@ConditionalOnClass(MeterBinder.class)
@ConditionalOnSingleCandidate(NearCacheManager.class)
public final class NearCacheMetricsAutoConfiguration {

    @Bean
    @ConditionalOnMissingBean
    NearCacheMetrics nearCacheMetrics(ConfigurableListableBeanFactory beanFactory) {
        return new NearCacheMetrics(ManagerHolder.managerIn(beanFactory), managerTag(beanFactory));
    }

    private static String managerTag(ConfigurableListableBeanFactory beanFactory) {
        if (beanFactory.containsBean(ManagerHolder.BEAN_NAME)) {
            return "cacheManager";
        }
        // Boot's rule for the cache.manager tag: the bean's name without this suffix, unless that leaves nothing.
        return beanFactory
                .resolveNamedBean(NearCacheManager.class)
                .getBeanName()
                .replaceFirst("(?i)(?<=.)cacheManager$", "");
    }
}
