package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.actuate.NearCacheEndpoint;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;

/** Auto-configuration of the {@code nearcache} endpoint. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
@ConditionalOnSingleCandidate(NearCacheManager.class)
@EnableConfigurationProperties(NearCacheEndpointProperties.class)
public final class NearCacheEndpointAutoConfiguration {

    @Bean
    @ConditionalOnMissingBean
    @ConditionalOnAvailableEndpoint
    NearCacheEndpoint nearCacheEndpoint(BeanFactory beans, NearCacheEndpointProperties properties) {
        return new NearCacheEndpoint(ManagerHolder.managerIn(beans), properties.showKeys(), properties.roles());
    }

    @Bean
    UnknownFieldAdvisor nearCacheUnknownFieldAdvisor() {
        return new UnknownFieldAdvisor();
    }
}
