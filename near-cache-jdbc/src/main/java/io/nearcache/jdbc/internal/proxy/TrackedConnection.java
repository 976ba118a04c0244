package io.nearcache.jdbc.internal.proxy;

import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Uncommitted;
import io.nearcache.internal.spring.SessionReads;
import io.nearcache.jdbc.internal.schema.Dialect;
import io.nearcache.jdbc.internal.sql.Bindings;
import io.nearcache.jdbc.internal.sql.EndedTags;
import io.nearcache.jdbc.internal.sql.Plan;
import io.nearcache.jdbc.internal.sql.Plans;
import io.nearcache.jdbc.internal.sql.Query;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import net.ttddyy.dsproxy.ConnectionInfo;
import net.ttddyy.dsproxy.QueryInfo;
import net.ttddyy.dsproxy.proxy.ParameterSetOperation;
import org.jspecify.annotations.Nullable;

/**
 * One connection, from its data source until its close. A query's tags go to the load that runs it and to the sessions on its thread.
 * A write's tags wait for whatever may commit it. Where it is not known whether something has, they are evicted and kept.
 */
final class TrackedConnection extends ConnectionInfo {

    @SuppressWarnings("UnnecessaryLambda") // As a method reference it would read worse.
    private static final Runnable NOTHING = () -> {};

    private final Tracker tracker;
    private final Connection connection;

    private Plans.@Nullable Database database;
    private volatile EndedTags uncommitted = new EndedTags();
    private @Nullable Runnable stopHiding;

    /** The reading of {@link System#nanoTime()} before the first statement since a transaction last ended. */
    private @Nullable Long firstStatementAt;

    /** Whether SQL has begun or ended a transaction, so that JDBC's auto-commit mode says nothing. */
    private boolean isControlledBySql;

    private boolean readsUncommitted;

    // The plans of a transaction that is older than a change of the schema. It may not see it, or have made it.
    private Tracker.@Nullable Generation outdatedBy;
    private @Nullable Plans ownPlans;

    // The last query whose rows are worth watching, until its result is asked for.
    private @Nullable Query watched;
    private @Nullable Statement watchedStatement;

    TrackedConnection(Tracker tracker, String dataSource, Connection connection) {
        this.tracker = tracker;
        this.connection = connection;
        setDataSourceName(dataSource);
    }

    /** Takes an execution that is about to be made, and returns what has to follow it. */
    Runnable execute(Statement statement, List<QueryInfo> batch) throws SQLException {
        watched = null;
        Plans plans = plans();
        EndedTags ended = null;
        boolean mayCommit = false;
        for (QueryInfo each : batch) {
            Plan.Bound bound = plans.of(each.getQuery(), database(), connection);
            Plan plan = bound.plan();
            List<List<ParameterSetOperation>> rows =
                    each.getParametersList().isEmpty() ? List.of(List.of()) : each.getParametersList();
            if (plan.writes()) {
                tracker.coarse.written(plan);
                ended = ended != null ? ended : new EndedTags();
                for (List<ParameterSetOperation> row : rows) {
                    bound.write(valuesOf(row, plan), SessionReads.isExecuting(), ended);
                }
            }
            if (plan.reads()) {
                read(bound, rows, batch.size() == 1 && rows.size() == 1 ? statement : null);
            }
            mayCommit |= plan.mayCommit();
            isControlledBySql |= plan.controlsTransaction();
        }
        return ended != null ? write(ended, mayCommit) : mayCommit ? announce(uncommitted, true) : NOTHING;
    }

    /** Takes a change of a row through its result set, and returns what has to follow it. */
    Runnable changeRow() throws SQLException {
        EndedTags ended = new EndedTags();
        ended.addEverything(false);
        return write(ended, false);
    }

    /** Returns the query that a result belongs to, if its rows are to be watched. */
    @Nullable
    Query takeWatched(ResultSet result) throws SQLException {
        Query query = watched;
        watched = null;
        return query != null && Objects.equals(result.getStatement(), watchedStatement) ? query : null;
    }

    /** Makes a call of the connection. */
    @Nullable
    Object call(String method, @Nullable Object @Nullable [] arguments, Call call) throws Throwable {
        switch (method) {
            case "commit" -> {
                return endTransaction(announce(uncommitted, true), call);
            }
            case "rollback" -> {
                // What a savepoint undoes is evicted all the same.
                return arguments == null ? endTransaction(NOTHING, call) : call.make();
            }
            case "setAutoCommit" -> {
                boolean changes = arguments != null && !Objects.equals(arguments[0], connection.getAutoCommit());
                return changes ? endTransaction(announce(uncommitted, false), call) : call.make();
            }
            case "setTransactionIsolation" -> {
                readsUncommitted =
                        arguments != null && Objects.equals(arguments[0], Connection.TRANSACTION_READ_UNCOMMITTED);
                // H2 commits.
                return followedBy(announce(uncommitted, false), call);
            }
            case "close", "abort" -> {
                return close(call);
            }
            default -> {
                return call.make();
            }
        }
    }

    static @Nullable Object followedBy(Runnable after, Call call) throws Throwable {
        try {
            return call.make();
        } finally {
            after.run();
        }
    }

    private void read(Plan.Bound bound, List<List<ParameterSetOperation>> rows, @Nullable Statement statement)
            throws SQLException {
        ReadSet current = ReadSet.current();
        ReadSet load = current != null && current.isTracked() ? current : null;
        List<ReadSet> sessions = SessionReads.ofThread();
        if (load == null && sessions.isEmpty()) {
            return;
        }
        for (List<ParameterSetOperation> row : rows) {
            Query query = bound.read(valuesOf(row, bound.plan()));
            Consumer<ReadSet> tags = reads -> query.tags().forEach(reads::dependOn);
            boolean dirty = readsUncommitted || (!uncommitted.isEmpty() && uncommitted.endsAny(query.tags()));
            for (ReadSet reads : load == null
                    ? sessions
                    : Stream.concat(Stream.of(load), sessions.stream()).toList()) {
                reads.defer(tags);
                if (dirty) {
                    reads.storeNothing();
                }
            }
            if (load != null && statement != null && statement.getMaxRows() == 0 && query.watch()) {
                watched = query;
                watchedStatement = statement;
            }
        }
        if (load != null) {
            tracker.coarse.read(bound.plan());
            if (isInTransaction()) {
                load.since(Objects.requireNonNull(firstStatementAt));
            }
        }
    }

    private Runnable write(EndedTags ended, boolean mayCommit) throws SQLException {
        // A session holds what it has written, and no query stands for that.
        List<ReadSet> sessions = SessionReads.ofThread();
        sessions.forEach(ReadSet::storeNothing);
        ReadSet load = ReadSet.current();
        if (!sessions.isEmpty() && load != null && load.isTracked()) {
            load.storeNothing();
        }
        if (!isInTransaction()) {
            return announce(ended, true);
        }
        EndedTags all = uncommitted;
        all.addAll(ended);
        if (stopHiding == null) {
            stopHiding = Uncommitted.add(all::endsAny);
        }
        return mayCommit ? announce(all, true) : isControlledBySql ? announce(ended, true) : NOTHING;
    }

    private Runnable announce(EndedTags ended, boolean mayFail) {
        if (ended.isEmpty()) {
            return NOTHING;
        }
        Runnable evict = tracker.announcements.announce(ended, mayFail);
        return !ended.changesSchema()
                ? evict
                : () -> {
                    tracker.schemaChanged();
                    evict.run();
                };
    }

    /** After a failure the transaction may still be open, so its writes are kept. */
    private @Nullable Object endTransaction(Runnable evict, Call call) throws Throwable {
        Object result = followedBy(evict, call);
        forget().run();
        return result;
    }

    /** Under JTA, the commit comes after the close. */
    private @Nullable Object close(Call call) throws Throwable {
        if (uncommitted.isEmpty()) {
            return call.make();
        }
        Runnable evict = announce(uncommitted, false);
        Runnable show = forget();
        Runnable end = () -> {
            evict.run();
            show.run();
        };
        return tracker.announcements.afterTransaction(end) ? call.make() : followedBy(end, call);
    }

    /** Begins anew, and returns what lets this thread be served as others are. */
    private Runnable forget() {
        Runnable show = Objects.requireNonNullElse(stopHiding, NOTHING);
        stopHiding = null;
        firstStatementAt = null;
        if (!uncommitted.isEmpty()) {
            uncommitted = new EndedTags();
        }
        return show;
    }

    private Plans plans() throws SQLException {
        Tracker.Generation generation = tracker.generation();
        if (firstStatementAt == null) {
            firstStatementAt = System.nanoTime();
        }
        if (firstStatementAt - generation.beganAt() >= 0 || !isInTransaction()) {
            return generation.plans();
        }
        if (ownPlans == null || !generation.equals(outdatedBy)) {
            ownPlans = tracker.newPlans();
            outdatedBy = generation;
        }
        return ownPlans;
    }

    private Plans.Database database() throws SQLException {
        if (database == null) {
            DatabaseMetaData metadata = connection.getMetaData();
            database = new Plans.Database(getDataSourceName(), String.valueOf(metadata.getURL()), Dialect.of(metadata));
        }
        return database;
    }

    private boolean isInTransaction() throws SQLException {
        return isControlledBySql || !connection.getAutoCommit();
    }

    private static @Nullable Object[] valuesOf(List<ParameterSetOperation> row, Plan plan) throws SQLException {
        @Nullable Object[] values = new Object[row.size()];
        Arrays.fill(values, Bindings.UNTOLD);
        for (ParameterSetOperation set : row) {
            @Nullable Object[] arguments = set.getArgs();
            if (arguments[0] instanceof Integer position
                    && position >= 1
                    && position <= values.length
                    && !ParameterSetOperation.isRegisterOutParameterOperation(set)) {
                Object value = ParameterSetOperation.isSetNullParameterOperation(set) ? null : arguments[1];
                values[position - 1] = Bindings.keep(value, plan.takesArrays());
            }
        }
        return values;
    }

    /** A call of the driver. */
    interface Call {
        @Nullable
        Object make() throws Throwable;
    }
}
