package io.nearcache.jdbc;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.NearCacheSettings;
import io.nearcache.StrictWriteException;
import io.nearcache.jdbc.Instances.Instance;
import io.nearcache.jdbc.internal.proxy.DataSourcePostProcessor;
import io.nearcache.testing.CachedMethods;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.annotation.CachePut;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.transaction.support.TransactionTemplate;

class TransactionTests {

    private static final String NAME = "select name from owner where id = ?";
    private static final String RENAME = "update owner set name = ? where id = ?";

    @RegisterExtension
    final Instances instances = new Instances();

    private Instance here;
    private Instance there;

    @BeforeEach
    void start() {
        here = instances.start("nearcache.jdbc.ignored-tables=audit_log");
        there = instances.start("nearcache.jdbc.ignored-tables=audit_log");
        Shop.create(here.jdbc());
        instances.settle();
        Stream.of(here, there).forEach(instance -> List.of(1, 2).forEach(id -> instance.cached(NAME, id)));
        instances.settle();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTransactionSeesItsOwnWritesAndNobodyElseDoes(boolean commits) {
        here.inTransaction(transaction -> {
            here.jdbc().update(RENAME, "Anna", 1);
            assertThat(here.cached(NAME, 1)).containsExactly("Anna");
            assertThat(here.holds(NAME, 2)).isTrue();
            assertThat(resultOf(inBackground(() -> here.cached(NAME, 1)))).containsExactly("Ann");
            if (!commits) {
                transaction.setRollbackOnly();
            }
        });
        instances.settle();

        assertThat(there.holds(NAME, 1)).isEqualTo(!commits);
        assertThat(List.of(here.cached(NAME, 1), there.cached(NAME, 1)))
                .containsOnly(List.of(commits ? "Anna" : "Ann"));
    }

    @Test
    void whatATransactionLoadedBeforeItsWriteIsNeitherServedToItNorStored() {
        String query = "select name from pet where id = 11";
        here.inTransaction(transaction -> {
            assertThat(here.cached(query)).containsExactly("Rex");
            here.jdbc().update("update pet set name = 'Leo' where id = 11");
            assertThat(here.cached(query)).containsExactly("Leo");
        });
        instances.settle();

        assertThat(there.cached(query)).containsExactly("Leo");
    }

    @ParameterizedTest
    @ValueSource(strings = {"commit", "setAutoCommit", "sql", "ddl", "savepoint", "isolation"})
    void everyWayOfCommittingWithoutSpringEndsResults(String way) throws SQLException {
        try (Connection connection = here.bean(DataSource.class).getConnection()) {
            JdbcTemplate jdbc = new JdbcTemplate(new SingleConnectionDataSource(connection, true));
            if (way.equals("sql")) {
                jdbc.execute("begin");
            } else {
                connection.setAutoCommit(false);
            }
            jdbc.update(RENAME, "Anna", 1);
            assertThat(here.cached(NAME + "[1]", () -> jdbc.queryForList(NAME, String.class, 1)))
                    .containsExactly("Anna");
            assertThat(here.cached("uncommitted", () -> jdbc.queryForObject(NAME, String.class, 1)))
                    .isEqualTo("Anna");
            instances.settle();
            assertThat(there.cached("uncommitted", () -> "never stored")).isEqualTo("never stored");
            assertThat(there.cached(NAME, 1)).containsExactly("Ann");
            instances.settle();

            switch (way) {
                case "commit" -> connection.commit();
                case "setAutoCommit" -> connection.setAutoCommit(true);
                case "sql" -> jdbc.execute("commit");
                case "ddl" -> jdbc.execute("create table more (id int)");
                case "isolation" -> connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                default -> {
                    connection.rollback(connection.setSavepoint());
                    connection.commit();
                }
            }
            instances.settle();
            assertThat(there.cached(NAME, 1)).containsExactly("Anna");
        }
    }

    @Test
    void aWriteBetweenAQueryAndItsFillKeepsTheResultOut() {
        there.cached("raced", () -> {
            String name = there.jdbc().queryForObject(NAME, String.class, 1);
            resultOf(inBackground(() -> here.jdbc().update(RENAME, "Anna", 1)));
            return name;
        });
        instances.settle();

        assertThat(there.cached("raced", () -> "loaded again")).isEqualTo("loaded again");
    }

    @Test
    void aSnapshotThatIsOlderThanAWriteIsNotStored() throws SQLException {
        try (Connection connection = there.bean(DataSource.class).getConnection()) {
            connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
            connection.setAutoCommit(false);
            JdbcTemplate jdbc = new JdbcTemplate(new SingleConnectionDataSource(connection, true));
            jdbc.queryForObject(NAME, String.class, 1);
            here.jdbc().update(RENAME, "Anna", 1);
            instances.settle();
            assertThat(there.cached("old", () -> jdbc.queryForObject(NAME, String.class, 1)))
                    .isEqualTo("Ann");
            connection.commit();
        }
        instances.settle();

        assertThat(there.cached("old", () -> "loaded again")).isEqualTo("loaded again");
    }

    @Test
    void aCommitThatComesAfterTheCloseIsWaitedFor() throws SQLException {
        try (Connection shared = DriverManager.getConnection(instances.h2(), "sa", "")) {
            DataSource enlisted = new SingleConnectionDataSource(shared, true);
            JdbcTemplate jdbc =
                    new JdbcTemplate(here.bean(DataSourcePostProcessor.class).wrap(enlisted, "enlisted"));
            new TransactionTemplate(new DataSourceTransactionManager(enlisted)).executeWithoutResult(transaction -> {
                jdbc.update(RENAME, "Anna", 1);
                assertThat(there.cached(NAME, 1)).containsExactly("Ann");
            });
        }
        instances.settle();

        assertThat(there.cached(NAME, 1)).containsExactly("Anna");
    }

    @Test
    void aCommitIsInTheLogBeforeItIsMadeAndOneOfIgnoredTablesNever() throws SQLException {
        Ringbuffer<Object> log = sharedMember()
                .getRingbuffer("nearcache." + here.manager().getSettings().appPrefix());
        long before = log.tailSequence();
        here.inTransaction(transaction -> here.jdbc().update("insert into audit_log values ('x')"));
        instances.settle();
        assertThat(log.tailSequence()).isEqualTo(before);

        List<Boolean> servedAtCommit = new ArrayList<>();
        try (Connection real = DriverManager.getConnection(instances.h2(), "sa", "")) {
            ProxyFactory watched = new ProxyFactory(Connection.class, (MethodInterceptor) call -> {
                if (call.getMethod().getName().equals("commit")) {
                    there.manager().settle();
                    servedAtCommit.add(
                            there.manager().getCache(CachedMethods.CACHE).hasNearCopy(NAME + "[1]"));
                }
                return call.getMethod().invoke(real, call.getArguments());
            });
            Connection connection = here.bean(DataSourcePostProcessor.class)
                    .wrap(new SingleConnectionDataSource((Connection) watched.getProxy(), false), "watched")
                    .getConnection();
            connection.setAutoCommit(false);
            connection.createStatement().execute("update owner set name = 'Anna' where id = 1");
            connection.commit();
        }
        assertThat(servedAtCommit).containsExactly(false);
    }

    @Test
    void withoutTheClusterWritesGoOnUnlessAStrictCacheTracks() {
        here.manager().stop();
        here.jdbc().update(RENAME, "Anna", 1);
        assertThat(here.cached(NAME, 1)).containsExactly("Anna");
        here.manager().start();
        eventually(() -> assertThat(there.cached(NAME, 1)).containsExactly("Anna"));

        here.manager()
                .configureCache("balances", settings -> settings.consistency(NearCacheSettings.Consistency.STRICT));
        here.manager().getCache("balances");
        here.manager().stop();
        assertThatExceptionOfType(StrictWriteException.class)
                .isThrownBy(() -> here.jdbc().update(RENAME, "Lost", 1));
        assertThatExceptionOfType(StrictWriteException.class)
                .isThrownBy(() -> here.inTransaction(transaction -> here.jdbc().update(RENAME, "Lost", 1)));
        assertThat(there.jdbc().queryForObject(NAME, String.class, 1)).isEqualTo("Anna");
    }

    @Test
    void theResultOfAPutStandsForNoRowsAndEndsWithAnyWrite() {
        Puts puts = instances.start(List.of(Puts.class)).bean(Puts.class);
        puts.put("key", () -> "put");
        instances.settle();
        assertThat(there.cached("key", () -> "loaded")).isEqualTo("put");

        here.jdbc().update(RENAME, "Anna", 1);
        instances.settle();
        assertThat(there.cached("key", () -> "loaded")).isEqualTo("loaded");
    }

    static class Puts {

        @CachePut(cacheNames = CachedMethods.CACHE, key = "#p0")
        public String put(String key, Supplier<String> body) {
            return body.get();
        }
    }
}
