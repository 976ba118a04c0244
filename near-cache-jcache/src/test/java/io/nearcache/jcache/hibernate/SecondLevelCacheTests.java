package io.nearcache.jcache.hibernate;

import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import io.nearcache.jcache.hibernate.Library.Account;
import io.nearcache.jcache.hibernate.Library.Book;
import io.nearcache.jcache.hibernate.Library.Genre;
import io.nearcache.jcache.hibernate.Library.Isbn;
import io.nearcache.testing.TestHazelcast;
import jakarta.persistence.EntityManagerFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import javax.cache.CacheManager;
import org.hibernate.KeyType;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.jcache.internal.JCacheAccessImpl;
import org.hibernate.cache.jcache.internal.JCacheRegionFactory;
import org.hibernate.cache.spi.support.DomainDataStorageAccess;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** Two Boot applications on one database and one member. Neither tells Hibernate of a provider or a manager. */
@Tag("full")
class SecondLevelCacheTests {

    private static final List<ConfigurableApplicationContext> contexts = new ArrayList<>();

    private static final AtomicReference<Runnable> BEFORE_NEXT_PUT = new AtomicReference<>();

    private static SessionFactory here;
    private static SessionFactory there;

    @BeforeAll
    static void startTwoInstances() {
        String name = TestHazelcast.uniqueName();
        here = start(name, "spring.jpa.hibernate.ddl-auto=create");
        there = start(
                name,
                "spring.jpa.hibernate.ddl-auto=none",
                "spring.jpa.properties.hibernate.cache.region.factory_class=" + PausingRegions.class.getName());
    }

    @AfterAll
    static void stop() {
        contexts.forEach(ConfigurableApplicationContext::close);
    }

    @Test
    void readOnlyEntitiesAndNaturalIdsAreSharedAndADeleteReachesBoth() {
        Genre genre = new Genre();
        genre.id = 1;
        genre.code = "crime";
        here.inTransaction(session -> session.persist(genre));

        assertCached(there, session -> session.find(Genre.class, 1L).code, "crime");
        assertCached(there, session -> session.find(Genre.class, "crime", KeyType.NATURAL).id, 1L);
        assertKeysNeedNoBucket(Genre.class.getName() + "##NaturalId");

        here.inTransaction(session -> session.remove(session.find(Genre.class, 1L)));
        eventually(() -> there.inSession(
                session -> assertThat(session.find(Genre.class, 1L)).isNull()));
    }

    @Test
    void nonstrictEntitiesAndCollectionsAreSharedAndAnUpdateReachesBoth() {
        Isbn isbn = addBook(1, "Draft");
        Function<Session, String> read = session -> {
            Book book = session.find(Book.class, isbn);
            return book.title + " by " + List.copyOf(book.authors);
        };
        assertThat(here.fromSession(read)).isEqualTo("Draft by [Ann]");
        assertCached(there, read, "Draft by [Ann]");
        assertKeysNeedNoBucket(Book.class.getName());

        here.inTransaction(session -> {
            Book book = session.find(Book.class, isbn);
            book.title = "Final";
            book.authors.add("Bo");
        });

        assertThat(here.fromSession(read)).isEqualTo("Final by [Ann, Bo]");
        eventually(() -> assertThat(there.fromSession(read)).isEqualTo("Final by [Ann, Bo]"));
        assertCached(there, read, "Final by [Ann, Bo]");
    }

    @Test
    void aBulkUpdateClearsTheRegionOnBoth() {
        Isbn isbn = addBook(2, "Old");
        Function<Session, String> read = session -> session.find(Book.class, isbn).title;
        assertThat(there.fromSession(read)).isEqualTo("Old");

        here.inTransaction(session -> session.createMutationQuery("update Book set title = 'New' where title = 'Old'")
                .executeUpdate());

        eventually(() -> assertThat(there.fromSession(read)).isEqualTo("New"));
    }

    @Test
    void aQueryResultIsSharedAndAWriteOnTheOtherInstanceEndsIt() {
        addBook(3, "Twin");
        Function<Session, Long> count =
                session -> session.createQuery("select count(*) from Book where title = :title", Long.class)
                        .setParameter("title", "Twin")
                        .setCacheable(true)
                        .getSingleResult();
        assertThat(here.fromSession(count)).isEqualTo(1);
        awaitLog();
        assertCached(there, count, 1L);

        assertKeysNeedNoBucket("default-query-results-region");
        addBook(4, "Twin");

        eventually(() -> assertThat(there.fromSession(count)).isEqualTo(2));
    }

    /** They hold objects of Hibernate's type system, which an instance reads only once it has written the like. */
    @Test
    void theResultsOfANativeQueryAreSharedAfterOneMissOnEachInstance() {
        addBook(7, "Native");
        awaitLog();
        Function<Session, List<String>> read =
                session -> session.createNativeQuery("select title from book where serial = 7", String.class)
                        .setCacheable(true)
                        .getResultList();

        assertThat(here.fromSession(read)).containsExactly("Native");
        assertThat(there.fromSession(read)).containsExactly("Native");
        awaitLog();

        assertCached(here, read, List.of("Native"));
        assertCached(there, read, List.of("Native"));
    }

    @Test
    void aReadWriteLockOnceStoredHoldsOnTheOtherInstance() {
        addAccount(1);
        Function<Session, Integer> read = session -> session.find(Account.class, 1L).balance;
        assertCached(there, read, 0);

        here.inTransaction(session -> {
            session.find(Account.class, 1L).balance = 5;
            session.flush();
            eventually(() -> assertThat(statementsOf(there, read, 0)).isEqualTo(1));
            assertThat(statementsOf(there, read, 0))
                    .as("the load left the lock in place")
                    .isEqualTo(1);
        });

        // Until it has heard of the update, its copy of the lock sends it to the database.
        awaitLog();
        assertCached(there, read, 5);
    }

    /** Hibernate checks for a lock and stores in two calls, and only its own JVM is kept from coming between them. */
    @Test
    void aReadWriteLoadCanOverwriteAnUpdateFromTheOtherInstance() {
        addAccount(2);
        there.getCache().evictEntityData(Account.class, 2L);
        Function<Session, Integer> read = session -> session.find(Account.class, 2L).balance;

        BEFORE_NEXT_PUT.set(() -> here.inTransaction(update -> update.find(Account.class, 2L).balance = 5));
        assertThat(there.fromSession(read)).isZero();

        assertThat(here.<Integer>fromSession(
                        session -> session.createQuery("select balance from Account where id = 2", Integer.class)
                                .getSingleResult()))
                .isEqualTo(5);
        assertCached(there, read, 0);
    }

    /** Waits until the second instance has heard of all that the first has written. */
    private static void awaitLog() {
        NearCache mark = contexts.get(1).getBean(NearCacheManager.class).getCache("mark");
        long before = mark.getStatistics().invalidationsReceived();
        contexts.get(0).getBean(NearCacheManager.class).getCache("mark").evict("k");
        eventually(
                () -> assertThat(mark.getStatistics().invalidationsReceived()).isGreaterThan(before));
    }

    private static void assertKeysNeedNoBucket(String region) {
        Engine engine = contexts.get(0).getBean(Engines.class).engine(region);
        assertThat(contexts.get(0).getBean(CacheManager.class).getCache(region))
                .isNotEmpty()
                .noneMatch(entry -> engine.encode(entry.getKey()).isLocal());
    }

    private static Isbn addBook(int serial, String title) {
        Book book = new Book();
        book.isbn = new Isbn("978", serial);
        book.title = title;
        book.authors.add("Ann");
        here.inTransaction(session -> session.persist(book));
        return book.isbn;
    }

    private static void addAccount(long id) {
        Account account = new Account();
        account.id = id;
        here.inTransaction(session -> session.persist(account));
    }

    private static <T> void assertCached(SessionFactory instance, Function<Session, T> read, T expected) {
        assertThat(statementsOf(instance, read, expected)).isZero();
    }

    private static <T> long statementsOf(SessionFactory instance, Function<Session, T> read, T expected) {
        long before = instance.getStatistics().getPrepareStatementCount();
        assertThat(instance.fromSession(read)).isEqualTo(expected);
        return instance.getStatistics().getPrepareStatementCount() - before;
    }

    private static SessionFactory start(String name, String... more) {
        HazelcastInstance member = TestHazelcast.sharedMember();
        var context = new SpringApplicationBuilder(Library.class)
                .web(WebApplicationType.NONE)
                .properties(
                        "spring.main.banner-mode=off",
                        "spring.datasource.url=jdbc:h2:mem:" + name,
                        "spring.jpa.properties.hibernate.generate_statistics=true",
                        "spring.jpa.properties.hibernate.cache.use_query_cache=true",
                        "spring.jpa.properties.hibernate.javax.cache.missing_cache_strategy=create",
                        "nearcache.app-prefix=" + name,
                        "nearcache.remote-timeout=4s",
                        "nearcache.hazelcast.addresses=" + TestHazelcast.addressOf(member),
                        "nearcache.hazelcast.cluster-name=" + member.getConfig().getClusterName())
                .properties(more)
                .run();
        contexts.add(context);
        return context.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);
    }

    /** Hibernate's own bridge, with a pause before a put. */
    public static final class PausingRegions extends JCacheRegionFactory {

        private static final long serialVersionUID = 1L;

        @Override
        protected DomainDataStorageAccess createDomainDataStorageAccess(
                DomainDataRegionConfig region, DomainDataRegionBuildingContext context) {
            return new JCacheAccessImpl(getOrCreateCache(region.getRegionName(), context.getSessionFactory())) {
                @Override
                public void putIntoCache(Object key, Object value, SharedSessionContractImplementor session) {
                    Optional.ofNullable(BEFORE_NEXT_PUT.getAndSet(null)).ifPresent(Runnable::run);
                    super.putIntoCache(key, value, session);
                }
            };
        }
    }
}
