package io.nearcache.benchmarks.jdbc;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Relay;
import io.nearcache.benchmarks.support.Waits;
import io.nearcache.internal.engine.Engines;
import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.proxy.DataSourcePostProcessor;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.h2.jdbcx.JdbcConnectionPool;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.util.Assert;

/** What near-cache-jdbc adds to statements outside any cached method, on H2 in this process. */
public final class JdbcRows {

    private static final Duration ROUND_TRIP = Duration.ofMillis(20);
    private static final int ROWS = 10_000;
    private static final String ADDED = "added";

    private final Lab lab;

    public JdbcRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "Tracked data sources",
                List.of(
                        new Row(
                                "jdbc.query",
                                "a connection, and one query by id",
                                List.of(Target.under(2, ADDED)),
                                () -> measure((plain, tracked, relay) -> queries(plain, tracked, 1))),
                        new Row(
                                "jdbc.statement",
                                "each of ten queries on one connection",
                                List.of(Target.under(2, ADDED)),
                                () -> measure((plain, tracked, relay) -> queries(plain, tracked, 10))),
                        commitRow("jdbc.commit.one", "a commit of 1 row", "item", 1, 1.4),
                        commitRow("jdbc.commit.some", "a commit of 200 rows", "item", 200, 1.4),
                        commitRow("jdbc.commit.many", "a commit of 10,000 rows", "item", ROWS, 1.4),
                        commitRow("jdbc.commit.ignored", "a commit to an ignored table", "audit", 1, 0.1)));
    }

    private Row commitRow(String id, String work, String table, int rows, double trips) {
        return new Row(
                id,
                work,
                List.of(Target.under(trips, ADDED)),
                () -> measure((plain, tracked, relay) -> commits(plain, tracked, relay, table, rows)));
    }

    private Map<String, Figure> measure(Measurement measurement) {
        JdbcConnectionPool plain = JdbcConnectionPool.create("jdbc:h2:mem:items", "sa", "");
        try (Relay relay = new Relay(lab.memberFor(Subject.NEAR_CACHE).port(), Duration.ZERO);
                Instance instance = Subject.NEAR_CACHE.open(relay.address(), Settings.DEFAULTS)) {
            for (String table : List.of("item", "audit")) {
                use(plain, connection -> connection
                        .createStatement()
                        .execute("create table " + table
                                + " (id int primary key, amount int) as select x, 0 from system_range(0, " + ROWS
                                + ")"));
            }
            DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
            beans.registerSingleton("manager", (Engines.Holder) () -> (Engines) instance.manager());
            var dataSources = new DataSourcePostProcessor(new JdbcSettings(true, List.of("audit"), Map.of()), beans);
            dataSources.afterSingletonsInstantiated();
            return measurement.take(plain, dataSources.wrap(plain, "items"), relay);
        } finally {
            plain.dispose();
        }
    }

    private Map<String, Figure> queries(DataSource plain, DataSource tracked, int each) {
        int calls = lab.effort(50_000, 100) / each;
        return figures(
                "µs",
                Rounds.take(
                        List.of(tracked, plain),
                        lab.effort(30, 0),
                        lab.effort(20, 1),
                        source -> Rounds.latency(
                                        1,
                                        calls,
                                        id -> use(source, connection -> {
                                            for (int i = 0; i < each; i++) {
                                                try (PreparedStatement query = connection.prepareStatement(
                                                        "select amount from item where id = ?")) {
                                                    query.setInt(1, (id + i) % ROWS);
                                                    Assert.state(
                                                            query.executeQuery().next(), "The row is missing");
                                                }
                                            }
                                        }))
                                / each));
    }

    private Map<String, Figure> commits(DataSource plain, DataSource tracked, Relay relay, String table, int rows) {
        for (int i = 0; i < lab.effort(Math.min(300, 300_000 / rows), 1); i++) {
            commit(tracked, table, rows);
        }
        relay.setRoundTrip(ROUND_TRIP);
        return figures("trips", Rounds.take(List.of(tracked, plain), 1, lab.effort(10, 1), source -> {
            // The removals of the last commit would otherwise be in the way.
            Waits.pause(ROUND_TRIP.multipliedBy(5));
            return commit(source, table, rows) / ROUND_TRIP.toNanos();
        }));
    }

    /** Returns the nanoseconds of the commit alone. */
    private static double commit(DataSource source, String table, int rows) {
        long[] nanos = new long[1];
        use(source, connection -> {
            connection.setAutoCommit(false);
            try (PreparedStatement update =
                    connection.prepareStatement("update " + table + " set amount = amount + 1 where id = ?")) {
                for (int id = 0; id < rows; id++) {
                    update.setInt(1, id);
                    update.addBatch();
                }
                update.executeBatch();
            }
            long start = System.nanoTime();
            connection.commit();
            nanos[0] = System.nanoTime() - start;
        });
        return (double) nanos[0];
    }

    private static Map<String, Figure> figures(String unit, List<List<Double>> samples) {
        Map<String, Figure> figures = new LinkedHashMap<>();
        figures.put(Subject.NEAR_CACHE.label(), Figure.of(samples.get(0), unit));
        figures.put("untracked", Figure.of(samples.get(1), unit));
        figures.put(
                ADDED,
                Figure.of(
                        IntStream.range(0, samples.get(0).size())
                                .mapToObj(turn -> samples.get(0).get(turn)
                                        - samples.get(1).get(turn))
                                .toList(),
                        unit));
        return figures;
    }

    private static void use(DataSource source, Use use) {
        try (Connection connection = source.getConnection()) {
            use.accept(connection);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private interface Use {
        void accept(Connection connection) throws SQLException;
    }

    private interface Measurement {
        Map<String, Figure> take(DataSource plain, DataSource tracked, Relay relay);
    }
}
