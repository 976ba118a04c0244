package io.nearcache.jdbc.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.jdbc.Instances;
import io.nearcache.jdbc.Instances.Instance;
import io.nearcache.testing.CachedMethods;
import java.sql.PreparedStatement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.ArgumentPreparedStatementSetter;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** One instance writes, and after each write every cached answer of another is compared with the database's own. */
public final class DifferentialRun {

    private static final int QUERIES = 150;
    private static final int FIRST_ROWS = 150;

    private final long seed;
    private final String url;
    private final Dice dice;
    private final Schema schema;
    private final Generator generator;

    private int loads;

    DifferentialRun(long seed, String url) {
        this.seed = seed;
        this.url = url;
        this.dice = new Dice(seed);
        this.schema = new Schema(url, dice);
        this.generator = new Generator(schema, dice);
    }

    /** Runs seeds on H2 until an answer is stale, for a build that is broken on purpose. */
    public static void main(String[] arguments) {
        try {
            for (int seed = 1; seed <= Integer.parseInt(arguments[0]); seed++) {
                new DifferentialRun(seed, "jdbc:h2:mem:run" + seed).run(DifferentialTests.WRITES);
            }
        } catch (AssertionError e) {
            System.out.println(e.getMessage());
        } finally {
            System.out.println("Ended");
        }
    }

    Counts run(int writes) {
        String user = schema.isH2 ? "sa" : url.replaceAll(".*user=", "");
        SingleConnectionDataSource untracked = new SingleConnectionDataSource(url, user, "", true);
        JdbcTemplate database = new JdbcTemplate(untracked);
        try (Instances instances = new Instances()) {
            schema.statements.forEach(
                    sql -> database.execute(sql.replace("$database", url.replaceAll(".*/|\\?.*", ""))));
            IntStream.range(0, FIRST_ROWS).forEach(row -> succeeds(() -> execute(database, generator.insert())));
            List<Sql> queries = Stream.generate(generator::query)
                    .filter(query -> succeeds(() -> answer(database, query)))
                    .limit(QUERIES)
                    .toList();

            String[] properties = Stream.concat(
                            schema.properties.stream(),
                            Stream.of("spring.datasource.url=" + url, "spring.datasource.username=" + user))
                    .toArray(String[]::new);
            Instance writer = instances.start(properties);
            Instance reader = instances.start(properties);
            List<List<String>> expected = new ArrayList<>(Collections.nCopies(QUERIES, null));
            List<Sql> written = List.of();
            int changed = 0;
            for (int round = 0; round <= writes; round++) {
                if (dice.oneIn(4)) {
                    reader.manager().getCache(CachedMethods.CACHE).dropNearCopies();
                }
                for (int i = 0; i < QUERIES; i++) {
                    Sql query = queries.get(i);
                    List<String> before = expected.set(i, answer(database, query));
                    changed += before == null || before.equals(expected.get(i)) ? 0 : 1;
                    assertThat(reader.cached(i, () -> load(reader, query)))
                            .as("Stale with seed %d: %s%nafter %s%nin %s", seed, query, written, schema.statements)
                            .isEqualTo(expected.get(i));
                }
                instances.settle();
                written = write(writer, database);
                instances.settle();
            }
            return new Counts(writes * QUERIES, changed, loads - QUERIES);
        } finally {
            untracked.destroy();
        }
    }

    private List<String> load(Instance reader, Sql query) {
        loads++;
        return answer(reader.jdbc(), query);
    }

    private List<Sql> write(Instance writer, JdbcTemplate database) {
        Sql first = generator.write();
        // Most writes that are made up break a constraint, or find no row.
        for (int tries = 0; tries < 20 && !changesRows(database, first); tries++) {
            first = generator.write();
        }
        Sql sql = first;
        Sql second = dice.oneIn(2) ? generator.write() : generator.vary(sql);
        JdbcTemplate jdbc = writer.jdbc();
        int kind = dice.below(10);
        var unused = succeeds(() -> {
            switch (kind) {
                case 0 ->
                    jdbc.batchUpdate(
                            sql.text(),
                            List.of(
                                    sql.parameters().toArray(),
                                    generator.vary(sql).parameters().toArray()));
                case 1, 2 ->
                    writer.inTransaction(transaction -> {
                        execute(jdbc, sql);
                        Object savepoint = transaction.createSavepoint();
                        if (!succeeds(() -> execute(jdbc, second)) || dice.oneIn(2)) {
                            transaction.rollbackToSavepoint(savepoint);
                        }
                        if (dice.oneIn(6)) {
                            transaction.setRollbackOnly();
                        }
                    });
                default -> execute(jdbc, sql);
            }
        });
        return kind == 1 || kind == 2 ? List.of(sql, second) : List.of(sql);
    }

    private static boolean changesRows(JdbcTemplate database, Sql sql) {
        return new TransactionTemplate(new DataSourceTransactionManager(database.getDataSource())).execute(trial -> {
            trial.setRollbackOnly();
            AtomicInteger rows = new AtomicInteger();
            return succeeds(() -> rows.set(execute(database, sql))) && rows.get() != 0;
        });
    }

    private static int execute(JdbcTemplate jdbc, Sql sql) {
        return jdbc.execute(sql.text(), (PreparedStatement statement) -> {
            new ArgumentPreparedStatementSetter(sql.parameters().toArray()).setValues(statement);
            return statement.execute() ? (statement.getResultSet().next() ? 1 : 0) : statement.getUpdateCount();
        });
    }

    private static List<String> answer(JdbcTemplate jdbc, Sql query) {
        List<String> rows = jdbc.query(
                query.text(),
                (row, number) -> {
                    StringBuilder text = new StringBuilder();
                    for (int column = 1; column <= row.getMetaData().getColumnCount(); column++) {
                        text.append(row.getString(column)).append('|');
                    }
                    return text.toString();
                },
                query.parameters().toArray());
        return rows.stream().sorted().toList();
    }

    private static boolean succeeds(Runnable work) {
        try {
            work.run();
            return true;
        } catch (DataAccessException refused) {
            return false;
        }
    }

    /** Of the answers that were compared after a write, how many had changed, and how many were loaded again. */
    record Counts(int compared, int changed, int loaded) {

        Counts plus(Counts other) {
            return new Counts(compared + other.compared, changed + other.changed, loaded + other.loaded);
        }
    }
}
