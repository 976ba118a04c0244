package io.nearcache.jdbc.internal.schema;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Optional;

/** What one database says of its tables and routines. Each name is asked for once, on the connection of the statement that has it. */
public final class Catalog {

    private static final int MAX_NAMES = 10_000;

    private final Dialect dialect;
    private final Map<String, Optional<TableFacts>> tables = bounded();
    private final Map<String, Access> routines = bounded();

    public Catalog(Dialect dialect) {
        this.dialect = dialect;
    }

    public Dialect dialect() {
        return dialect;
    }

    /** Returns nothing if there is no table or view of this name. */
    public Optional<TableFacts> table(String name, Connection connection) {
        return remember(tables, name, connection, metadata -> metadata.table(name));
    }

    /** Returns the most that a function or procedure of this name may do. */
    public Access routine(String name, Connection connection) {
        return remember(routines, name, connection, metadata -> metadata.routine(name));
    }

    /** Nobody waits for another's question, whose connection may be waiting for a lock of theirs. */
    private <T> T remember(Map<String, T> answers, String name, Connection connection, Question<T> question) {
        T answer = answers.get(name);
        if (answer == null) {
            try {
                answer = ask(connection, question);
            } catch (SQLException e) {
                throw new IllegalStateException("The metadata of " + name + " cannot be read", e);
            }
            answers.put(name, answer);
        }
        return answer;
    }

    /** In PostgreSQL, a question that fails would fail the application's transaction. */
    private <T> T ask(Connection connection, Question<T> question) throws SQLException {
        Metadata metadata = new Metadata(connection, dialect);
        if (dialect != Dialect.POSTGRESQL || connection.getAutoCommit()) {
            return question.ask(metadata);
        }
        // In SQL, since a connection of a JTA transaction refuses setSavepoint.
        try (Statement savepoint = connection.createStatement()) {
            savepoint.execute("savepoint near_cache");
            try {
                return question.ask(metadata);
            } finally {
                savepoint.execute("rollback to near_cache; release near_cache");
            }
        }
    }

    private static <T> Map<String, T> bounded() {
        return Caffeine.newBuilder()
                .maximumSize(MAX_NAMES)
                .executor(Runnable::run)
                .<String, T>build()
                .asMap();
    }

    /** What a routine may do to tables. */
    public enum Access {
        NONE,
        READS,
        WRITES
    }

    private interface Question<T> {
        T ask(Metadata metadata) throws SQLException;
    }
}
