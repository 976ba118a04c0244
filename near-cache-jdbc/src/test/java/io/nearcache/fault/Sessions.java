package io.nearcache.fault;

import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.hibernate.NearRegionFactory;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.Formula;
import org.hibernate.annotations.Subselect;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.EntityManagerFactoryUtils;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Hibernate's sessions over the {@link Database}, which H2 reads through a function. It is public for H2's sake. */
public final class Sessions {

    /** What reads a cached entity's row on this thread, and what its next commit changes. */
    private static final ThreadLocal<Supplier<Row>> reader = new ThreadLocal<>();

    private static final ThreadLocal<Runnable> change = ThreadLocal.withInitial(() -> () -> {});
    private static volatile Database source;

    private final EntityManagerFactory factory;

    Sessions(EntityManagerFactory factory) {
        this.factory = factory;
    }

    public static long versionOf(int key) {
        return source.version(key);
    }

    public static String rowOf() {
        Row row = reader.get().get();
        return row.version() + " " + row.maker() + " " + row.madeAt();
    }

    static LocalContainerEntityManagerFactoryBean factoryOver(Database database, Engines manager) {
        source = database;
        var h2 = new DriverManagerDataSource("jdbc:h2:mem:rows;LOCK_TIMEOUT=60000;DB_CLOSE_DELAY=-1");
        new JdbcTemplate(h2).execute("create alias version_of for '" + Sessions.class.getName() + ".versionOf'");
        new JdbcTemplate(h2).execute("create alias row_of for '" + Sessions.class.getName() + ".rowOf'");
        new JdbcTemplate(h2)
                .execute(
                        "create table Cached(id int primary key, touched bigint) as select x, 0 from system_range(0, 9999)");
        var factory = new LocalContainerEntityManagerFactoryBean();
        factory.setDataSource(new DelegatingDataSource(h2) {
            @Override
            public Connection getConnection() throws SQLException {
                ProxyFactory proxy = new ProxyFactory(Connection.class, (MethodInterceptor) call -> {
                    Object result = call.proceed();
                    if (call.getMethod().getName().equals("commit")) {
                        change.get().run();
                    }
                    return result;
                });
                proxy.setTarget(super.getConnection());
                return (Connection) proxy.getProxy();
            }
        });
        factory.setJpaPropertyMap(Map.of(
                "hibernate.cache.region.factory_class",
                new NearRegionFactory(() -> manager, () -> {}),
                "hibernate.cache.use_query_cache",
                true));
        factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        factory.setManagedTypes(PersistenceManagedTypes.of(Stored.class.getName(), Cached.class.getName()));
        return factory;
    }

    /** Keeps one session open, as open-in-view does for a request. */
    void inRequest(Runnable work) {
        try (var session = factory.createEntityManager()) {
            TransactionSynchronizationManager.bindResource(factory, new EntityManagerHolder(session));
            work.run();
        } finally {
            TransactionSynchronizationManager.unbindResource(factory);
        }
    }

    Stored find(int key) {
        return EntityManagerFactoryUtils.getTransactionalEntityManager(factory).find(Stored.class, key);
    }

    /** Reads a row through the second-level cache. The body runs if the database is asked. */
    Row readCached(int key, boolean byQuery, boolean inTransaction, Supplier<Row> body) {
        reader.set(body);
        Function<Session, String> read = session -> byQuery
                ? session.createQuery("select text from Cached where id = :id", String.class)
                        .setParameter("id", key)
                        .setCacheable(true)
                        .getSingleResult()
                : session.find(Cached.class, key).text;
        SessionFactory sessions = factory.unwrap(SessionFactory.class);
        long[] parts = Stream.of(
                        (inTransaction ? sessions.fromTransaction(read) : sessions.fromSession(read)).split(" ", 3))
                .mapToLong(Long::parseLong)
                .toArray();
        return new Row(key, parts[0], Row.Origin.LOAD, (int) parts[1], parts[2]);
    }

    /** Updates a cached entity. The version is drawn under its row's lock, and the change is made by the database's commit. */
    void updateCached(int key, boolean bulk, Runnable begin, Runnable commit) {
        reader.set(() -> new Row(key, -1, Row.Origin.LOAD, 0, 0));
        change.set(commit);
        try {
            factory.unwrap(SessionFactory.class).inTransaction(session -> {
                if (bulk) {
                    session.createMutationQuery("update Cached set touched = 0 where id = " + key)
                            .executeUpdate();
                } else {
                    // That version is no write's, so the checker would see if a transaction's own load were stored.
                    session.find(Cached.class, key).touched = System.nanoTime();
                    session.flush();
                }
                begin.run();
            });
        } finally {
            change.remove();
        }
    }

    @Entity(name = "Cached")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Cached {
        @Id
        int id;

        long touched;

        @Formula("row_of()")
        String text;
    }

    @Entity(name = "Stored")
    @Subselect("select x as id, version_of(x) as version from system_range(0, 9999)")
    static class Stored {

        @Id
        int id;

        long version;
    }
}
