package io.nearcache.jdbc;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.internal.change.Uncommitted;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.CachedMethods;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceTransactionManagerAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** Starts the instances of one test's application, which share a prefix, and closes them after it. */
public final class Instances implements AfterEachCallback, AutoCloseable {

    private final String prefix = uniqueName();
    private final String h2 = "jdbc:h2:mem:" + prefix + ";DB_CLOSE_DELAY=-1";
    private final List<Instance> started = new ArrayList<>();

    public String h2() {
        return h2;
    }

    /** Starts one on this test's H2 database, unless a property names another. */
    public Instance start(List<Class<?>> sources, String... properties) {
        ConfigurableApplicationContext context = new SpringApplicationBuilder(Application.class)
                .sources(sources.toArray(Class<?>[]::new))
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .logStartupInfo(false)
                .registerShutdownHook(false)
                .properties(
                        "spring.datasource.url=" + h2,
                        "spring.datasource.username=sa",
                        "spring.datasource.hikari.maximum-pool-size=3",
                        "spring.datasource.hikari.minimum-idle=0",
                        "nearcache.app-prefix=" + prefix,
                        "nearcache.defaults.version=1",
                        "nearcache.remote-timeout=30s",
                        "nearcache.lease-time=2m",
                        "nearcache.max-staleness=1d",
                        "nearcache.serialization.allowed-packages=io.nearcache")
                .properties(properties)
                .run();
        Instance instance = new Instance(context);
        started.add(instance);
        settle();
        return instance;
    }

    public Instance start(String... properties) {
        return start(List.of(), properties);
    }

    /** Waits until every fill and write so far has reached every instance. */
    public void settle() {
        for (int round = 0; round < 2; round++) {
            started.stream().filter(instance -> instance.context.isActive()).forEach(instance -> instance.manager()
                    .settle());
        }
    }

    @Override
    public void afterEach(ExtensionContext context) {
        close();
    }

    @Override
    public void close() {
        started.forEach(instance -> instance.context.close());
        new JdbcTemplate(new DriverManagerDataSource(h2, "sa", "")).execute("shutdown");
        assertThat(Uncommitted.exist())
                .as("a transaction that was never seen to end")
                .isFalse();
    }

    public record Instance(ConfigurableApplicationContext context) {

        public <T> T bean(Class<T> type) {
            return context.getBean(type);
        }

        public DefaultNearCacheManager manager() {
            return bean(DefaultNearCacheManager.class);
        }

        public JdbcTemplate jdbc() {
            return new JdbcTemplate(bean(DataSource.class));
        }

        /** Calls a {@code @Cacheable} method with this body. */
        public <T> T cached(Object key, Supplier<T> body) {
            return bean(CachedMethods.class).plain(key, body);
        }

        /** Returns the first column of a query, through the cache. */
        public List<String> cached(String sql, Object... arguments) {
            return cached(sql + Arrays.toString(arguments), () -> jdbc().query(
                            sql, (row, number) -> row.getString(1), arguments));
        }

        /** Tells whether either tier would answer that query. */
        public boolean holds(String sql, Object... arguments) {
            return manager().getCache(CachedMethods.CACHE).get(sql + Arrays.toString(arguments)) != null;
        }

        public void inTransaction(Consumer<TransactionStatus> work) {
            new TransactionTemplate(bean(PlatformTransactionManager.class)).executeWithoutResult(work);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ImportAutoConfiguration({
        NearCacheAutoConfiguration.class,
        NearCacheJdbcAutoConfiguration.class,
        NearCacheHikariAutoConfiguration.class,
        DataSourceAutoConfiguration.class,
        DataSourceTransactionManagerAutoConfiguration.class
    })
    @Import(CachedMethods.class)
    public static class Application {

        @Bean(destroyMethod = "")
        @ConditionalOnMissingBean
        HazelcastInstance hazelcast() {
            return sharedMember();
        }
    }
}
