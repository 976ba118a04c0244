package io.nearcache.hibernate;

import static io.nearcache.hibernate.Library.balanceOf;
import static io.nearcache.hibernate.Library.total;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.hibernate.Library.Account;
import io.nearcache.hibernate.Library.Book;
import io.nearcache.hibernate.Library.Genre;
import io.nearcache.hibernate.Library.Isbn;
import io.nearcache.hibernate.Library.Savings;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.SteppedClock;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.hibernate.CacheMode;
import org.hibernate.Session;
import org.hibernate.StatelessSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DataSourceUtils;
import org.springframework.transaction.support.TransactionTemplate;

/** What is shared, and what ends it. */
class RegionTests extends TwoLibraries {

    private static final Isbn ISBN = new Isbn("978", 1);

    @TempDir
    private Path directory;

    @ParameterizedTest
    @EnumSource
    void everyKindOfWriteReachesEntitiesAndQueries(Update update) {
        assertShared(balanceOf(1), 0);
        assertShared(total(), 0L);

        update.make.accept(here);

        assertThat(here.read(total())).isEqualTo(5);
        assertSeen(balanceOf(1), 5);
        assertShared(total(), 5L);
    }

    @Test
    void aWriteLeavesOtherRowsAndOtherTablesQueries() {
        Function<Session, Long> notes = session -> session.createQuery("select count(*) from Note", Long.class)
                .setCacheable(true)
                .setCacheRegion("notes")
                .getSingleResult();
        assertShared(balanceOf(2), 0);
        assertShared(notes, 0L);

        here.setBalance(1, 5);
        managers.settle();

        assertCached(there, balanceOf(2), 0);
        assertCached(there, notes, 0L);
        here.sessions.inStatelessTransaction(session -> session.insert(new Library.Note()));
        assertSeen(notes, 1L);
    }

    @Test
    void aDeletedEntityIsGone() {
        assertShared(balanceOf(1), 0);

        here.write(session -> session.remove(session.find(Account.class, 1L)));
        managers.settle();

        assertThat(there.<Account>read(session -> session.find(Account.class, 1L)))
                .isNull();
    }

    @Test
    void aSubclassKeepsItsClassAndItsBulkUpdatesReachTheRoot() {
        Savings savings = new Savings();
        savings.id = 3;
        here.write(session -> session.persist(savings));
        Function<Session, String> read = session -> {
            Savings found = (Savings) session.find(Account.class, 3L);
            return found.rate + " " + found.paidOn + " " + found.openedAt.getEpochSecond();
        };
        assertShared(read, "1.50 MONDAY 0");

        here.write(session ->
                session.createMutationQuery("update Savings set rate = 2").executeUpdate());

        assertSeen(read, "2.00 MONDAY 0");
    }

    @Test
    void collectionsAndCompositeIdsAreShared() {
        addGenre();
        Function<Session, String> read = session -> {
            Book book = session.find(Genre.class, 1L).books.get(0);
            return book.title + " by " + List.copyOf(book.authors);
        };
        assertShared(read, "Draft by [Ann]");

        here.write(session -> session.find(Book.class, ISBN).authors.add("Bo"));
        assertSeen(read, "Draft by [Ann, Bo]");
        here.write(session -> session.find(Book.class, ISBN).title = "Final");
        assertSeen(read, "Final by [Ann, Bo]");
    }

    @Test
    void aNaturalIdFollowsItsChangeAndItsDelete() {
        addGenre();
        assertShared(idOf("crime"), 1L);

        here.write(session -> session.find(Genre.class, 1L).code = "noir");
        assertSeen(idOf("noir"), 1L);
        assertThat(there.read(idOf("crime"))).isNull();

        here.write(session -> {
            Genre genre = session.find(Genre.class, 1L);
            genre.books.forEach(session::remove);
            session.remove(genre);
            session.flush();
            Genre successor = new Genre();
            successor.id = 2;
            successor.code = "noir";
            session.persist(successor);
        });
        assertSeen(idOf("noir"), 2L);
    }

    @Test
    void aNativeStatementReachesCollectionsOfValues() {
        addGenre();
        Function<Session, Integer> authors =
                session -> session.find(Book.class, ISBN).authors.size();
        assertShared(authors, 1);

        here.write(session ->
                session.createNativeMutationQuery("delete from Book_authors").executeUpdate());

        assertSeen(authors, 0);
    }

    @Test
    void aStatelessUpdateReachesNaturalIds() {
        Genre genre = new Genre();
        genre.code = "crime";
        here.write(session -> session.persist(genre));
        assertShared(idOf("crime"), 0L);

        genre.code = "noir";
        genre.books = new ArrayList<>();
        here.sessions.inStatelessTransaction(session -> session.update(genre));
        managers.settle();

        assertThat(there.read(idOf("crime"))).isNull();
    }

    @Test
    void aQuerysRowsFillTheirRegion() {
        here.write(session -> LongStream.range(3, 1_200).forEach(id -> session.persist(new Account(id))));
        managers.settle();

        here.read(session -> session.createQuery("from Account", Account.class).getResultList());
        managers.settle();

        assertCached(
                there,
                session -> LongStream.range(1, 1_200)
                        .filter(id -> session.find(Account.class, id) != null)
                        .count(),
                1_199L);
    }

    @Test
    void aNativeQueryIsCachedUntilAnyTableChanges() {
        Function<Session, List<Integer>> read =
                session -> session.createNativeQuery("select balance from Account order by id", Integer.class)
                        .setCacheable(true)
                        .getResultList();
        assertThat(here.read(read)).containsExactly(0, 0);
        assertShared(read, List.of(0, 0));

        here.setBalance(2, 5);

        assertSeen(read, List.of(0, 5));
    }

    @Test
    void anEvictOrARefreshEndsWhatWasChangedBehindHibernate() {
        List<Consumer<Session>> repairs = List.of(
                session -> here.sessions.getCache().evict(Account.class, 1L),
                session -> here.sessions.getCache().evictAllRegions(),
                session -> session.refresh(session.find(Account.class, 1L)),
                session -> {
                    session.setCacheMode(CacheMode.REFRESH);
                    session.createQuery("from Account", Account.class).getResultList();
                });
        for (int balance = 0; balance < repairs.size(); balance++) {
            assertShared(balanceOf(1), balance);
            new JdbcTemplate(here.source).update("update Account set balance = balance + 1");

            here.write(repairs.get(balance));

            assertSeen(balanceOf(1), balance + 1);
        }
    }

    @Test
    void stateOfAnotherLayoutIsAMissUnderTheSameVersion() {
        assertShared(balanceOf(1), 0);
        here.setBalance(1, 5);
        assertShared(balanceOf(1), 5);
        String mapping = """
                <entity-mappings xmlns="https://jakarta.ee/xml/ns/persistence/orm" version="3.2">
                  <entity class="%s"><attributes><transient name="balance"/></attributes></entity>
                </entity-mappings>""".formatted(Account.class.getName());
        Library other = new Library(
                managers.manager(sharedMember()),
                database,
                Map.of("hibernate.orm_xml_files", List.of(fileOf(mapping))));

        assertThat(other.statementsOf(() -> assertThat(other.read(balanceOf(1))).isZero()))
                .isOne();
        managers.settle();

        here.manager.getCache(Account.class.getName()).dropNearCopies();
        assertThat(here.read(balanceOf(1))).isEqualTo(5);
    }

    @Test
    void aRegionHasItsCachesSettingsAndTheDefaultLifetime() {
        SteppedClock clock = managers.stopTime();
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.configureCache("shop.default-query-*", settings -> settings.timeToLive(Duration.ofMinutes(1)));
        Library library = new Library(manager, database, Map.of("hibernate.cache.region_prefix", "shop"));
        Runnable readBoth = () -> {
            library.read(balanceOf(1));
            library.read(total());
            managers.settle();
        };

        assertThat(library.statementsOf(readBoth)).isEqualTo(2);
        assertThat(library.statementsOf(readBoth)).isZero();
        clock.advance(Duration.ofMinutes(1));
        assertThat(library.statementsOf(readBoth)).isOne();
        clock.advance(Duration.ofMinutes(59));
        assertThat(library.statementsOf(readBoth)).isEqualTo(2);
    }

    @Test
    void anotherVersionMissesAndAStoppedInstanceLeavesItsEntries() {
        assertShared(balanceOf(1), 0);
        there.sessions.close();
        Library same = new Library(managers.manager(sharedMember()), database);
        managers.cache(settings -> settings.version("next"));
        Library next = new Library(managers.latest(), database);

        assertCached(same, balanceOf(1), 0);
        assertThat(next.statementsOf(() -> next.read(balanceOf(1)))).isOne();
    }

    private String fileOf(String text) {
        try {
            return Files.writeString(directory.resolve("orm.xml"), text).toUri().toString();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @SuppressWarnings("deprecation") // Hibernate 7.2 has no other way.
    private static Function<Session, Long> idOf(String code) {
        return session -> session.bySimpleNaturalId(Genre.class)
                .loadOptional(code)
                .map(genre -> genre.id)
                .orElse(null);
    }

    private void addGenre() {
        Book book = new Book();
        book.isbn = ISBN;
        book.title = "Draft";
        book.authors.add("Ann");
        Genre genre = new Genre();
        genre.id = 1;
        genre.code = "crime";
        genre.books.add(book);
        here.write(session -> List.of(genre, book).forEach(session::persist));
    }

    private static Account changed() {
        Account account = new Account(1);
        account.balance = 5;
        return account;
    }

    @SuppressWarnings("ImmutableEnumChecker")
    enum Update {
        ENTITY(library -> library.setBalance(1, 5)),
        MERGE(library -> library.write(session -> session.merge(changed()))),
        BULK(library ->
                library.write(session -> session.createMutationQuery("update Account set balance = 5 where id = 1")
                        .executeUpdate())),
        NATIVE(library -> library.write(
                session -> session.createNativeMutationQuery("update Account set balance = 5 where id = 1")
                        .executeUpdate())),
        STATELESS(library -> library.sessions.inStatelessTransaction(session -> session.update(changed()))),
        STATELESS_BULK(library -> library.sessions.inStatelessTransaction(
                session -> session.createMutationQuery("update Account set balance = 5 where id = 1")
                        .executeUpdate())),
        NO_TRANSACTION(library -> library.sessions.inStatelessSession(session -> session.update(changed()))),
        SPRINGS_CONNECTION(library -> new TransactionTemplate(new DataSourceTransactionManager(library.source))
                .executeWithoutResult(status -> {
                    try (StatelessSession session =
                            library.sessions.openStatelessSession(DataSourceUtils.getConnection(library.source))) {
                        session.update(changed());
                    }
                    assertThat(resultOf(inBackground(() -> library.read(balanceOf(1)))))
                            .isZero();
                }));

        private final Consumer<Library> make;

        Update(Consumer<Library> make) {
            this.make = make;
        }
    }
}
