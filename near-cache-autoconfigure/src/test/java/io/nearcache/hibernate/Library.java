package io.nearcache.hibernate;

import static io.nearcache.testing.TestHazelcast.uniqueName;

import io.nearcache.internal.hibernate.NearRegionFactory;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Inheritance;
import jakarta.persistence.InheritanceType;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

/** One instance of an application with a second-level cache. */
final class Library {

    final DefaultNearCacheManager manager;
    final SessionFactory sessions;
    final DataSource source;

    /** Runs before and after each commit of the database. */
    volatile Runnable beforeCommit = () -> {};

    volatile Runnable afterCommit = () -> {};

    Library(DefaultNearCacheManager manager, String database, Map<String, Object> settings, Class<?>... entities) {
        this.manager = manager;
        this.source = new DelegatingDataSource(new DriverManagerDataSource(database)) {
            @Override
            public Connection getConnection() throws SQLException {
                return watched(super.getConnection());
            }
        };
        var regions = new NearRegionFactory(() -> manager, () -> {});
        regions.openRegions();
        var factory = new LocalContainerEntityManagerFactoryBean();
        factory.setDataSource(source);
        factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        factory.setManagedTypes(PersistenceManagedTypes.of(
                Stream.of(entities).map(Class::getName).toArray(String[]::new)));
        factory.setJpaPropertyMap(Map.of(
                "hibernate.cache.region.factory_class", regions,
                "hibernate.cache.use_query_cache", true,
                "hibernate.generate_statistics", true,
                "hibernate.session.events.log", false,
                "hibernate.hbm2ddl.auto", "update"));
        factory.getJpaPropertyMap().putAll(settings);
        factory.afterPropertiesSet();
        this.sessions = factory.getNativeEntityManagerFactory().unwrap(SessionFactory.class);
    }

    Library(DefaultNearCacheManager manager, String database, Map<String, Object> settings) {
        this(manager, database, settings, Account.class, Savings.class, Genre.class, Book.class, Note.class);
    }

    Library(DefaultNearCacheManager manager, String database) {
        this(manager, database, Map.of());
    }

    static String newDatabase() {
        return "jdbc:h2:mem:" + uniqueName() + ";DB_CLOSE_DELAY=-1";
    }

    static Function<Session, Integer> balanceOf(long id) {
        return session -> session.find(Account.class, id).balance;
    }

    static Function<Session, Long> total() {
        return session -> session.createQuery("select sum(balance) from Account where id > :id", Long.class)
                .setParameter("id", 0L)
                .setCacheable(true)
                .getSingleResult();
    }

    <T> T read(Function<Session, T> work) {
        return sessions.fromSession(work);
    }

    void write(Consumer<Session> work) {
        sessions.inTransaction(work);
    }

    void setBalance(long id, int balance) {
        write(session -> session.find(Account.class, id).balance = balance);
    }

    /** Returns how many statements some work took. */
    long statementsOf(Runnable work) {
        long before = sessions.getStatistics().getPrepareStatementCount();
        work.run();
        return sessions.getStatistics().getPrepareStatementCount() - before;
    }

    private Connection watched(Connection connection) {
        ProxyFactory proxy = new ProxyFactory(Connection.class, (MethodInterceptor) call -> {
            if (!call.getMethod().getName().equals("commit")) {
                return call.proceed();
            }
            beforeCommit.run();
            call.proceed();
            afterCommit.run();
            return null;
        });
        proxy.setTarget(connection);
        return (Connection) proxy.getProxy();
    }

    @Entity(name = "Account")
    @Inheritance(strategy = InheritanceType.JOINED)
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Account {
        @Id
        long id;

        int balance;

        Account() {}

        Account(long id) {
            this.id = id;
        }
    }

    @Entity(name = "Savings")
    static class Savings extends Account {
        BigDecimal rate = new BigDecimal("1.50");
        DayOfWeek paidOn = DayOfWeek.MONDAY;
        Instant openedAt = Instant.EPOCH;
    }

    @Entity(name = "Genre")
    @NaturalIdCache
    @Cache(usage = CacheConcurrencyStrategy.TRANSACTIONAL)
    static class Genre {
        @Id
        long id;

        @NaturalId(mutable = true)
        String code;

        /** It gives the books a hidden property. */
        @OneToMany
        @JoinColumn(nullable = false)
        @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
        List<Book> books = new ArrayList<>();
    }

    @Embeddable
    record Isbn(String prefix, int serial) implements Serializable {}

    @Entity(name = "Book")
    @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
    static class Book {
        @EmbeddedId
        Isbn isbn;

        @Version
        int version;

        String title;

        @ElementCollection
        @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
        List<String> authors = new ArrayList<>();
    }

    /** It is not cached itself. */
    @Entity(name = "Note")
    static class Note {
        @Id
        long id;
    }
}
