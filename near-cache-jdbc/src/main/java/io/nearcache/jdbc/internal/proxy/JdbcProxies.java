package io.nearcache.jdbc.internal.proxy;

import io.nearcache.jdbc.internal.sql.Query;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Set;
import net.ttddyy.dsproxy.ConnectionInfo;
import net.ttddyy.dsproxy.ExecutionInfo;
import net.ttddyy.dsproxy.QueryInfo;
import net.ttddyy.dsproxy.listener.QueryExecutionListener;
import net.ttddyy.dsproxy.proxy.ProxyConfig;
import net.ttddyy.dsproxy.proxy.ProxyJdbcObject;
import net.ttddyy.dsproxy.proxy.ResultSetProxyLogicFactory;
import net.ttddyy.dsproxy.proxy.Stopwatch;
import net.ttddyy.dsproxy.proxy.jdk.ConnectionInvocationHandler;
import net.ttddyy.dsproxy.proxy.jdk.JdkJdbcProxyFactory;
import org.jspecify.annotations.Nullable;

/** Has datasource-proxy hand a connection's calls to its {@link TrackedConnection}. A result set is wrapped only where that is of use. */
final class JdbcProxies extends JdkJdbcProxyFactory {

    private static final Class<?>[] OF_CONNECTION = {ProxyJdbcObject.class, Connection.class};
    private static final Class<?>[] OF_RESULT = {ResultSet.class};
    private static final Set<String> JUMPS =
            Set.of("absolute", "relative", "first", "last", "previous", "afterLast", "beforeFirst");
    private static final Set<String> CHANGES = Set.of("insertRow", "updateRow", "deleteRow");

    /** The library's own would read the clock twice for each call. */
    private static final Stopwatch NO_STOPWATCH = new Stopwatch() {
        @Override
        public Stopwatch start() {
            return this;
        }

        @Override
        public long getElapsedTime() {
            return 0;
        }
    };

    private final Tracker tracker;

    JdbcProxies(Tracker tracker) {
        this.tracker = tracker;
    }

    /** One data source may lead to another. Then only the innermost tracks, since it sees all commits. */
    Connection wrap(Connection connection, String dataSource) {
        if (isOurs(connection)) {
            return connection;
        }
        var tracked = new TrackedConnection(tracker, dataSource, connection);
        ProxyConfig config = ProxyConfig.Builder.create()
                .jdbcProxyFactory(this)
                .queryListener(new Executions(tracked))
                .resultSetProxyLogicFactory(ResultSetProxyLogicFactory.DEFAULT)
                .stopwatchFactory(() -> NO_STOPWATCH)
                .build();
        var calls = new ConnectionInvocationHandler(connection, tracked, config);
        return (Connection) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                OF_CONNECTION,
                (proxy, method, arguments) ->
                        tracked.call(method.getName(), arguments, () -> calls.invoke(proxy, method, arguments)));
    }

    @Override
    public Statement createStatement(
            Statement statement, ConnectionInfo info, Connection connection, ProxyConfig config) {
        return isOurs(statement) ? statement : super.createStatement(statement, info, connection, config);
    }

    @Override
    public PreparedStatement createPreparedStatement(
            PreparedStatement statement,
            String sql,
            ConnectionInfo info,
            Connection connection,
            ProxyConfig config,
            boolean generatesKeys) {
        return isOurs(statement)
                ? statement
                : super.createPreparedStatement(statement, sql, info, connection, config, generatesKeys);
    }

    @Override
    public CallableStatement createCallableStatement(
            CallableStatement statement, String sql, ConnectionInfo info, Connection connection, ProxyConfig config) {
        return isOurs(statement) ? statement : super.createCallableStatement(statement, sql, info, connection, config);
    }

    @Override
    public ResultSet createResultSet(ResultSet result, ConnectionInfo info, ProxyConfig config) {
        TrackedConnection connection = (TrackedConnection) info;
        try {
            Query query = connection.takeWatched(result);
            return query == null && result.getConcurrency() == ResultSet.CONCUR_READ_ONLY
                    ? result
                    : watch(result, query, connection);
        } catch (SQLException e) {
            throw sneak(e);
        }
    }

    private ResultSet watch(ResultSet result, @Nullable Query query, TrackedConnection connection) {
        return (ResultSet)
                Proxy.newProxyInstance(getClass().getClassLoader(), OF_RESULT, (proxy, method, arguments) -> {
                    String name = method.getName();
                    if (name.equals("equals")) {
                        return proxy == arguments[0];
                    } else if (CHANGES.contains(name)) {
                        return TrackedConnection.followedBy(
                                connection.changeRow(), () -> invoke(method, result, arguments));
                    } else if (query != null && name.equals("next")) {
                        boolean more = result.next();
                        if (more) {
                            query.see(result);
                        } else {
                            query.exhaust();
                        }
                        return more;
                    } else if (query != null && (JUMPS.contains(name) || name.equals("unwrap"))) {
                        query.stopWatching();
                    }
                    return invoke(method, result, arguments);
                });
    }

    private static @Nullable Object invoke(Method method, Object target, @Nullable Object @Nullable [] arguments)
            throws Throwable {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw e.getTargetException();
        }
    }

    /** Returns the data source's own connection in place of ours. */
    @Nullable
    Object unwrap(@Nullable Object argument) {
        return argument != null && isOurs(argument) ? ((ProxyJdbcObject) argument).getTarget() : argument;
    }

    /** Ends the use of a connection that stays open. */
    void release(@Nullable Object connection) throws Throwable {
        if (connection instanceof ProxyJdbcObject proxy
                && isOurs(proxy)
                && proxy.getProxyConfig().getQueryListener().getListeners().get(0) instanceof Executions executions) {
            executions.connection.call("close", null, () -> null);
        }
    }

    private boolean isOurs(Object jdbcObject) {
        return jdbcObject instanceof ProxyJdbcObject proxy
                && proxy.getProxyConfig().getJdbcProxyFactory() == this;
    }

    @SuppressWarnings("unchecked") // The method of JDBC that is being called declares it.
    private static <T extends Throwable> RuntimeException sneak(SQLException failure) throws T {
        throw (T) failure;
    }

    private record Executions(TrackedConnection connection) implements QueryExecutionListener {

        private static final String AFTER = "after";

        @Override
        public void beforeQuery(ExecutionInfo execution, List<QueryInfo> batch) {
            try {
                execution.addCustomValue(AFTER, connection.execute(execution.getStatement(), batch));
            } catch (SQLException e) {
                throw sneak(e);
            }
        }

        @Override
        public void afterQuery(ExecutionInfo execution, List<QueryInfo> batch) {
            execution.getCustomValue(AFTER, Runnable.class).run();
        }
    }
}
