package io.nearcache.autoconfigure;

import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.http.filter.ErrorWatch;
import io.nearcache.internal.http.filter.HttpCacheFilter;
import io.nearcache.internal.http.filter.MethodSecurityWatch;
import io.nearcache.internal.http.filter.RouterWatch;
import io.nearcache.internal.http.filter.SecurityChecks;
import io.nearcache.internal.http.filter.WatchFilter;
import io.nearcache.internal.settings.ConfiguredSettings;
import io.nearcache.internal.settings.HttpSettingsCheck;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import java.time.Clock;
import java.util.EnumSet;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.core.Ordered;
import org.springframework.core.PriorityOrdered;
import org.springframework.http.HttpHeaders;
import org.springframework.security.authorization.method.AuthorizationAdvisor;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.handler.MappedInterceptor;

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
    HttpCacheFilter nearCacheHttpFilter(ManagerHolder holder, ConfiguredSettings settings, SecurityChecks checks) {
        Engines manager = holder.manager();
        return new HttpCacheFilter(
                manager,
                HttpSettingsCheck.toSettings(
                        settings.http(), manager.getSettings().maxValueSize()),
                checks,
                Clock.systemUTC());
    }

    @Bean
    FilterRegistrationBean<WatchFilter> nearCacheWatchFilterRegistration(SecurityChecks checks) {
        FilterRegistrationBean<WatchFilter> registration = new FirstFilterRegistration(new WatchFilter(checks));
        registration.setName("nearCacheWatchFilter");
        registration.setOrder(Ordered.HIGHEST_PRECEDENCE);
        registration.setDispatcherTypes(EnumSet.allOf(DispatcherType.class));
        return registration;
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static SecurityChecks nearCacheSecurityChecks() {
        return new SecurityChecks();
    }

    /** Comes before an application's own filter of the highest precedence, too. */
    private static final class FirstFilterRegistration extends FilterRegistrationBean<WatchFilter>
            implements PriorityOrdered {

        FirstFilterRegistration(WatchFilter filter) {
            super(filter);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(AuthorizationAdvisor.class)
    static class MethodSecurityConfiguration {

        @Bean
        static MethodSecurityWatch nearCacheMethodSecurityWatch(SecurityChecks checks) {
            return new MethodSecurityWatch(checks);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(DispatcherServlet.class)
    static class MvcConfiguration {

        /** The dispatcher servlet finds it, and an application that injects a resolver still gets its own. */
        @Bean(autowireCandidate = false)
        ErrorWatch nearCacheErrorWatch() {
            return new ErrorWatch();
        }

        @Bean
        MappedInterceptor nearCacheErrorInterceptor() {
            return new MappedInterceptor(null, new ErrorWatch());
        }

        @Bean
        static RouterWatch nearCacheRouterWatch() {
            return new RouterWatch();
        }
    }
}
