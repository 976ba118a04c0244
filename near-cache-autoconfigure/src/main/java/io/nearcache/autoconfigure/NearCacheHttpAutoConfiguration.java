package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.internal.http.HttpCacheFilter;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import java.time.Clock;
import java.util.EnumSet;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;

/** Auto-configuration of the shared HTTP response cache. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@ConditionalOnBooleanProperty("nearcache.http.enabled")
@ConditionalOnClass({Filter.class, HttpHeaders.class})
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@ConditionalOnBean(NearCacheManager.class)
@EnableConfigurationProperties(NearCacheHttpProperties.class)
public final class NearCacheHttpAutoConfiguration {

    NearCacheHttpAutoConfiguration() {}

    /** The last filter of all, so that every other one, Spring Security above all, also runs for a hit. */
    @Bean
    FilterRegistrationBean<HttpCacheFilter> nearCacheHttpFilterRegistration(HttpCacheFilter filter) {
        FilterRegistrationBean<HttpCacheFilter> registration = new FilterRegistrationBean<>(filter);
        registration.setName("nearCacheHttpFilter");
        registration.setOrder(Ordered.LOWEST_PRECEDENCE);
        registration.setMatchAfter(true);
        registration.setDispatcherTypes(EnumSet.allOf(DispatcherType.class));
        return registration;
    }

    @Bean
    HttpCacheFilter nearCacheHttpFilter(NearCacheManager manager, NearCacheHttpProperties properties) {
        return new HttpCacheFilter(
                manager,
                HttpSettingsCheck.toSettings(properties, manager.getSettings().maxValueSize()),
                Clock.systemUTC());
    }
}
