package io.nearcache.intent;

import io.nearcache.NearCache;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.TestHazelcast;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** One instance of an application with prices, and with the transaction manager that Boot would give it. */
final class Shop {

    final DefaultNearCacheManager manager;
    final Prices prices;

    /** Runs once the database has committed, and before any synchronization hears of that. */
    volatile Runnable afterDatabaseCommit = Prices.NOTHING;

    private final JdbcTransactionManager transactions;
    private final AnnotationConfigApplicationContext beans;

    Shop(DefaultNearCacheManager manager, String url) {
        this(manager, url, context -> {});
    }

    Shop(DefaultNearCacheManager manager, String url, Consumer<AnnotationConfigApplicationContext> more) {
        DataSource source = new DriverManagerDataSource(url);
        this.manager = manager;
        this.transactions = new JdbcTransactionManager(source) {
            @Override
            protected void doCommit(DefaultTransactionStatus status) {
                super.doCommit(status);
                afterDatabaseCommit.run();
            }
        };
        this.beans = Contexts.of(manager, context -> {
            context.registerBean(JdbcTransactionManager.class, () -> transactions);
            context.registerBean(Prices.class, () -> new Prices(source));
            more.accept(context);
        });
        this.prices = bean(Prices.class);
    }

    static String newDatabase() {
        String url = "jdbc:h2:mem:" + TestHazelcast.uniqueName() + ";DB_CLOSE_DELAY=-1";
        new Prices(new DriverManagerDataSource(url)).createTable();
        return url;
    }

    <T> T bean(Class<T> type) {
        return beans.getBean(type);
    }

    int cents(int id) {
        return prices.find(id).cents();
    }

    NearCache cache() {
        return manager.getCache("rows");
    }

    void inTransaction(Runnable work) {
        inTransaction(TransactionDefinition.ISOLATION_DEFAULT, false, work);
    }

    void inTransaction(int isolation, boolean readOnly, Runnable work) {
        TransactionTemplate template = new TransactionTemplate(transactions);
        template.setIsolationLevel(isolation);
        template.setReadOnly(readOnly);
        template.executeWithoutResult(status -> work.run());
    }
}
