package io.nearcache.jdbc;

import com.zaxxer.hikari.HikariConfigMXBean;
import com.zaxxer.hikari.HikariDataSource;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.jdbc.DataSourceUnwrapper;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider;
import org.springframework.boot.jdbc.metadata.HikariDataSourcePoolMetadata;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Keeps Boot's meters of a tracked Hikari pool. Boot reads a field that is empty in a proxy, and asks the first provider that was registered. */
@AutoConfiguration(beforeName = "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration")
@ConditionalOnClass({HikariDataSource.class, DataSourcePoolMetadataProvider.class})
public final class NearCacheHikariAutoConfiguration {

    NearCacheHikariAutoConfiguration() {}

    @Bean
    @Order(Ordered.HIGHEST_PRECEDENCE)
    DataSourcePoolMetadataProvider nearCacheHikariPoolMetadataProvider() {
        return dataSource -> {
            HikariDataSource proxy =
                    DataSourceUnwrapper.unwrap(dataSource, HikariConfigMXBean.class, HikariDataSource.class);
            return proxy != null && AopProxyUtils.getSingletonTarget(proxy) instanceof HikariDataSource pool
                    ? new HikariDataSourcePoolMetadata(pool)
                    : null;
        };
    }
}
