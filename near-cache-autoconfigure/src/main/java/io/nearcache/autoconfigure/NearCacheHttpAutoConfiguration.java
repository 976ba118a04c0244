package io.nearcache.autoconfigure;

import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.http.filter.HttpCacheFilter;
import io.nearcache.internal.settings.ConfiguredSettings;
import io.nearcache.internal.settings.HttpSettingsCheck;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import java.time.Clock;
import java.util.EnumSet;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;

/** Auto-configuration of the shared HTTP response cache. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@Conditional(OnHttpCacheCondition.class)
@ConditionalOnClass({Filter.class, HttpHeaders.class})
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@ConditionalOnBean(ManagerHolder.class)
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
    HttpCacheFilter nearCacheHttpFilter(ManagerHolder holder, ConfiguredSettings settings) {
        Engines manager = holder.manager();
        return new HttpCacheFilter(
                manager,
                HttpSettingsCheck.toSettings(
                        settings.http(), manager.getSettings().maxValueSize()),
                Clock.systemUTC());
    }
}
