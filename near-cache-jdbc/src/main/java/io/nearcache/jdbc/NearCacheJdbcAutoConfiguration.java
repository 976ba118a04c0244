package io.nearcache.jdbc;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.internal.engine.Engines;
import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.OtherCaches;
import io.nearcache.jdbc.internal.proxy.CoarseStatements;
import io.nearcache.jdbc.internal.proxy.DataSourcePostProcessor;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.flyway.autoconfigure.FlywayConfigurationCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.core.env.Environment;

/** Auto-configuration that ends a cached result when a row that it read is changed through a {@code DataSource} bean. */
@AutoConfiguration(after = NearCacheAutoConfiguration.class)
@ConditionalOnBean(Engines.Holder.class)
@ConditionalOnProperty(name = JdbcSettings.PREFIX + ".enabled", matchIfMissing = true)
public final class NearCacheJdbcAutoConfiguration {

    NearCacheJdbcAutoConfiguration() {}

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static DataSourcePostProcessor nearCacheDataSourcePostProcessor(
            Environment environment, ConfigurableListableBeanFactory beans) {
        return new DataSourcePostProcessor(JdbcSettings.of(environment), beans);
    }

    @Bean
    OtherCaches nearCacheRowTracker(ListableBeanFactory beans) {
        return new OtherCaches(beans);
    }

    /** Flyway may have a data source of its own, which is no bean. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = {
                "org.flywaydb.core.Flyway",
                "org.springframework.boot.flyway.autoconfigure.FlywayConfigurationCustomizer"
            })
    @ConditionalOnBean(Engines.Holder.class)
    static class FlywayConfiguration {

        @Bean
        FlywayConfigurationCustomizer nearCacheFlywayCustomizer(DataSourcePostProcessor dataSources) {
            return flyway -> flyway.dataSource(dataSources.wrap(flyway.getDataSource(), "flyway"));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    @ConditionalOnBean(Engines.Holder.class)
    static class MetricsConfiguration {

        @Bean
        MeterBinder nearCacheJdbcMeters(DataSourcePostProcessor dataSources) {
            return registry -> Map.<String, ToDoubleFunction<CoarseStatements>>of(
                            "read", CoarseStatements::reads, "write", CoarseStatements::writes)
                    .forEach((kind, count) -> FunctionCounter.builder(
                                    "nearcache.jdbc.statements.coarse", dataSources.coarseStatements(), count)
                            .description("Statements that depended on every write, or ended everything")
                            .tags("kind", kind, "cache.manager", "cacheManager", "name", "cacheManager")
                            .register(registry));
        }
    }
}
