package io.nearcache.fault;

import io.nearcache.jdbc.internal.JdbcSettings;
import io.nearcache.jdbc.internal.proxy.DataSourcePostProcessor;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** A table in this instance's own H2, behind a tracked data source. What H2 commits is then changed in the {@link Database}. */
final class SqlTable {

    private static final ThreadLocal<Runnable> change = new ThreadLocal<>();

    private final DataSource tracked;

    SqlTable(ConfigurableListableBeanFactory beans) {
        var h2 = new DriverManagerDataSource("jdbc:h2:mem:tracked;LOCK_TIMEOUT=60000;DB_CLOSE_DELAY=-1");
        new JdbcTemplate(h2)
                .execute(
                        "create table item (id int primary key, parent_id int, touched int) as select x, x - mod(x, 2), 0 from system_range(0, 9999);"
                                + " alter table item add foreign key (parent_id) references item (id)");
        var dataSources = new DataSourcePostProcessor(new JdbcSettings(true, List.of(), Map.of()), beans);
        dataSources.afterSingletonsInstantiated();
        tracked = dataSources.wrap(
                new DelegatingDataSource(h2) {
                    @Override
                    public Connection getConnection() throws SQLException {
                        Connection connection = super.getConnection();
                        return (Connection) reportingCommits(connection, connection);
                    }
                },
                "items");
    }

    void read(int key, boolean byParent) {
        new JdbcTemplate(tracked)
                .queryForList("select id, touched from item where "
                        + (byParent ? "parent_id = " + (key - key % 2) : "id = " + key));
    }

    void update(int key, boolean autoCommit, Runnable begin, Runnable commit) {
        Runnable update =
                () -> new JdbcTemplate(tracked).update("update item set touched = touched + 1 where id = ?", key);
        begin.run();
        change.set(commit);
        try {
            if (autoCommit) {
                update.run();
            } else {
                new TransactionTemplate(new DataSourceTransactionManager(tracked))
                        .executeWithoutResult(transaction -> update.run());
            }
        } finally {
            change.remove();
        }
    }

    private static Object reportingCommits(Object target, Connection connection) {
        ProxyFactory proxy = new ProxyFactory(target);
        proxy.addAdvice((MethodInterceptor) call -> {
            Object result = call.proceed();
            String name = call.getMethod().getName();
            if (name.equals("commit") || (name.equals("executeUpdate") && connection.getAutoCommit())) {
                change.get().run();
            }
            return result instanceof Statement ? reportingCommits(result, connection) : result;
        });
        return proxy.getProxy();
    }
}
