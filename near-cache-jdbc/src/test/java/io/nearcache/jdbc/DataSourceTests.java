package io.nearcache.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import io.micrometer.core.instrument.MeterRegistry;
import io.nearcache.NearCacheManager;
import io.nearcache.internal.change.RowTags;
import io.nearcache.jdbc.Instances.Instance;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.flyway.autoconfigure.FlywayAutoConfiguration;
import org.springframework.boot.jdbc.DataSourceBuilder;
import org.springframework.boot.jdbc.autoconfigure.metrics.DataSourcePoolMetricsAutoConfiguration;
import org.springframework.boot.liquibase.autoconfigure.LiquibaseAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.simple.SimpleMetricsExportAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.transaction.support.TransactionTemplate;

class DataSourceTests {

    private static final String NAME = "select name from owner where id = 1";

    @RegisterExtension
    final Instances instances = new Instances();

    @Test
    void thePoolItsDriverAndItsMetersAreStillThere() throws SQLException {
        Instance app = instances.start(List.of(WithMeters.class));
        try (Connection connection = app.bean(HikariDataSource.class).getConnection()) {
            assertThat(connection.unwrap(Connection.class)).isInstanceOf(org.h2.jdbc.JdbcConnection.class);
            assertThat(app.bean(DataSource.class)
                            .unwrap(HikariDataSource.class)
                            .getHikariPoolMXBean()
                            .getActiveConnections())
                    .isOne();
            assertThat(app.bean(MeterRegistry.class)
                            .get("jdbc.connections.active")
                            .gauge()
                            .value())
                    .isOne();
            assertThat(app.bean(MeterRegistry.class)
                            .get("hikaricp.connections.max")
                            .gauge()
                            .value())
                    .isEqualTo(3);
        }
        HikariDataSource pool = app.bean(HikariDataSource.class);
        app.context().close();
        assertThat(pool.isClosed()).isTrue();
    }

    @Test
    void aWriteThroughAnyLayerOfSeveralDataSourcesIsAnnouncedOnce() {
        Instance reader = instances.start();
        Shop.create(reader.jdbc());
        Instance writer = instances.start(List.of(Layers.class));
        for (String layer : List.of("pool", "routing", "lazy", "aware", "plain")) {
            reader.cached(NAME);
            instances.settle();
            long before = writer.manager().tags().getStatistics().invalidationsSent();
            DataSource source = writer.context().getBean(layer, DataSource.class);
            new TransactionTemplate(new DataSourceTransactionManager(source))
                    .executeWithoutResult(
                            transaction -> new JdbcTemplate(source).update("update owner set name = ?", layer));
            instances.settle();

            assertThat(reader.cached(NAME)).containsExactly(layer);
            assertThat(writer.manager().tags().getStatistics().invalidationsSent() - before)
                    .as(layer)
                    .isEqualTo(RowTags.toEvict("owner").size());
        }
    }

    @ParameterizedTest
    @CsvSource({"flyway, false", "flyway, true", "liquibase, false", "liquibase, true"})
    void aMigrationAtTheStartEndsResultsAndARestartWithoutOneEndsNone(
            String tool, boolean ownDataSource, @TempDir Path directory) throws IOException {
        Instance reader = instances.start();
        Shop.create(reader.jdbc());
        reader.cached(NAME);
        instances.settle();
        Files.writeString(
                directory.resolve("V2__rename.sql"),
                "--liquibase formatted sql\n--changeset shop:1\nupdate owner set name = 'Anna' where id = 1;\n");
        Runnable deploy = () -> instances.start(
                List.of(tool.equals("flyway") ? WithFlyway.class : WithLiquibase.class),
                ownDataSource ? "spring." + tool + ".user=sa" : "",
                "spring.flyway.locations=filesystem:" + directory,
                "spring.flyway.baseline-on-migrate=true",
                "spring.liquibase.analytics-enabled=false",
                "spring.liquibase.change-log="
                        + directory.resolve("V2__rename.sql").toUri());

        deploy.run();
        assertThat(reader.cached(NAME)).containsExactly("Anna");
        instances.settle();
        deploy.run();
        assertThat(reader.holds(NAME)).isTrue();
    }

    @Test
    void beansThatWriteWhileTheManagerWaitsForThemOrAsTheyAreDestroyedLoseNothing() {
        Instance reader = instances.start();
        Shop.create(reader.jdbc());
        reader.cached(NAME);
        instances.settle();

        Instance writer = instances.start(List.of(WritesEarlyAndLate.class));
        assertThat(reader.cached(NAME)).containsExactly("early");
        instances.settle();
        writer.context().close();
        instances.settle();
        assertThat(reader.cached(NAME)).containsExactly("late");
    }

    @Test
    void aDataSourceThatAPostProcessorAsksForIsTrackedAndOneThatCannotBeStopsTheStart() {
        Instance app = instances.start(List.of(AsksEarly.class));
        Shop.create(app.jdbc());
        app.cached(NAME);
        instances.settle();
        app.jdbc().update("update owner set name = 'Anna'");
        assertThat(app.cached(NAME)).containsExactly("Anna");

        assertThatThrownBy(() -> instances.start(List.of(MadeByHand.class)))
                .hasMessageContainingAll("'reports'", "@Bean");
    }

    @Test
    void turnedOffItWrapsAndTracksNothing() {
        Instance app = instances.start("nearcache.jdbc.enabled=false");

        assertThat(app.bean(DataSource.class).getClass()).isEqualTo(HikariDataSource.class);
        assertThat(app.manager().getCache("any").getSettings().trackReads()).isFalse();
        assertThat(instances
                        .start("nearcache.defaults.track-reads=false")
                        .manager()
                        .getCache("any")
                        .getSettings()
                        .trackReads())
                .isFalse();
    }

    @ImportAutoConfiguration({
        MetricsAutoConfiguration.class,
        SimpleMetricsExportAutoConfiguration.class,
        DataSourcePoolMetricsAutoConfiguration.class
    })
    static class WithMeters {

        /** Boot leaves out the gauges of a pool that has not started. */
        WithMeters(DataSource pool) throws SQLException {
            pool.getConnection().close();
        }
    }

    static class AsksEarly {

        @Bean
        static BeanPostProcessor early(DataSource database) {
            return new BeanPostProcessor() {};
        }

        @Bean
        static SingleConnectionDataSource single(Environment environment) {
            return new SingleConnectionDataSource(environment.getProperty("spring.datasource.url"), "sa", "", false);
        }
    }

    static class MadeByHand {

        @Bean
        static BeanFactoryPostProcessor byHand() {
            return beans -> beans.registerSingleton("reports", new SingleConnectionDataSource());
        }
    }

    @ImportAutoConfiguration(FlywayAutoConfiguration.class)
    static class WithFlyway {}

    @ImportAutoConfiguration(LiquibaseAutoConfiguration.class)
    static class WithLiquibase {}

    static class Layers {

        @Bean
        @Primary
        HikariDataSource pool(Environment environment) {
            return DataSourceBuilder.create()
                    .type(HikariDataSource.class)
                    .url(environment.getProperty("spring.datasource.url"))
                    .username("sa")
                    .build();
        }

        @Bean
        AbstractRoutingDataSource routing(HikariDataSource pool) {
            AbstractRoutingDataSource routing = new AbstractRoutingDataSource() {
                @Override
                protected Object determineCurrentLookupKey() {
                    return "main";
                }
            };
            routing.setTargetDataSources(Map.of("main", pool));
            return routing;
        }

        @Bean
        DataSource lazy(AbstractRoutingDataSource routing) {
            return new LazyConnectionDataSourceProxy(routing);
        }

        @Bean
        DataSource aware(HikariDataSource pool) {
            return new TransactionAwareDataSourceProxy(pool);
        }

        /** Its class is final. */
        @Bean
        DataSource plain(Environment environment) {
            return DataSourceBuilder.create()
                    .type(org.h2.jdbcx.JdbcDataSource.class)
                    .url(environment.getProperty("spring.datasource.url"))
                    .username("sa")
                    .build();
        }
    }

    static class WritesEarlyAndLate {

        @Bean
        CacheManagerCustomizer<NearCacheManager> early(DataSource database) {
            return manager -> new JdbcTemplate(database).update("update owner set name = 'early' where id = 1");
        }

        @Bean
        DisposableBean late(DataSource database) {
            return () -> new JdbcTemplate(database).update("update owner set name = 'late' where id = 1");
        }
    }
}
