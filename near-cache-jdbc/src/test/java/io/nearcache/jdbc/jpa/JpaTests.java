package io.nearcache.jdbc.jpa;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.jdbc.Instances;
import io.nearcache.jdbc.Instances.Instance;
import jakarta.persistence.CascadeType;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import jakarta.persistence.OrderBy;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration;
import org.springframework.boot.persistence.autoconfigure.EntityScan;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

class JpaTests {

    @RegisterExtension
    final Instances instances = new Instances();

    private Instance here;
    private Instance there;

    private void start(boolean regions) {
        String cache = "spring.jpa.properties.hibernate.cache.use_second_level_cache=" + regions;
        here = instances.start(List.of(Jpa.class), cache, "spring.jpa.hibernate.ddl-auto=create");
        there = instances.start(List.of(Jpa.class), cache, "spring.jpa.hibernate.ddl-auto=none");
        for (String name : List.of("Ann", "Bob")) {
            here.inTransaction(transaction -> addBook(writers(here).save(new Writer(name)), "First"));
        }
        instances.settle();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anEntityEndsWithItsOwnRowsAndNoOthers(boolean regions) {
        start(regions);
        assertThat(describe(there, 1)).isEqualTo("Ann [First]");
        instances.settle();
        here.inTransaction(transaction -> {
            Writer other = writers(here).findById(2L).orElseThrow();
            other.name = "Rob";
            other.books.get(0).title = "Renamed";
            addBook(other, "Second");
            writers(here).save(new Writer("Cy"));
        });
        instances.settle();
        assertThat(there.cached(1L, () -> "loaded again")).isEqualTo("Ann [First]");

        here.inTransaction(transaction -> addBook(writers(here).findById(1L).orElseThrow(), "Second"));
        instances.settle();
        assertThat(describe(there, 1)).isEqualTo("Ann [First, Second]");
        instances.settle();
        here.inTransaction(transaction -> writers(here).findById(1L).orElseThrow().name = "Anna");
        instances.settle();
        assertThat(describe(there, 1)).isEqualTo("Anna [First, Second]");
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, false"})
    void anEntityThatComesWithNoSqlStillCounts(boolean regions, boolean fromRegionAlone) {
        start(regions);
        writers(there).findById(1L);
        instances.settle();
        Supplier<String> name =
                () -> there.cached("name", () -> writers(there).findById(1L).orElseThrow().name);
        there.inTransaction(transaction -> {
            if (!fromRegionAlone) {
                writers(there).findById(1L);
            }
            assertThat(name.get()).isEqualTo("Ann");
        });
        instances.settle();
        assertThat(there.cached("name", () -> "loaded again")).isEqualTo("Ann");

        here.inTransaction(transaction -> writers(here).findById(1L).orElseThrow().name = "Anna");
        instances.settle();
        assertThat(name.get()).isEqualTo("Anna");
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true", "false, false"})
    void aTransactionSeesItsOwnChangeWhetherOrNotItIsFlushed(boolean regions, boolean flushed) {
        start(regions);
        writers(here).findById(1L);
        instances.settle();
        describe(here, 1);
        instances.settle();
        here.inTransaction(transaction -> {
            writers(here).findById(1L).orElseThrow().name = "Anna";
            if (flushed) {
                writers(here).flush();
            }
            assertThat(describe(here, 1)).isEqualTo("Anna [First]");
            transaction.setRollbackOnly();
        });
        instances.settle();

        assertThat(describe(there, 1)).isEqualTo("Ann [First]");
    }

    @Test
    void aRegionEndsWithAWriteThatPassesHibernateAndKeepsItsOtherEntitiesForOneThatDoesNot() {
        start(true);
        LongFunction<String> name = id -> writers(there).findById(id).orElseThrow().name;
        assertThat(name.apply(1)).isEqualTo("Ann");
        instances.settle();
        here.inTransaction(transaction -> writers(here).findById(2L).orElseThrow().name = "Rob");
        instances.settle();

        assertThat(name.apply(1)).isEqualTo("Ann");
        assertThat(there.manager()
                        .getCache(Writer.class.getName())
                        .getStatistics()
                        .misses())
                .isOne();

        there.inTransaction(transaction -> {
            there.jdbc().update("update writer set name = 'Mine' where id = 1");
            assertThat(name.apply(1)).isEqualTo("Mine");
            transaction.setRollbackOnly();
        });
        assertThat(describe(there, 1)).isEqualTo("Ann [First]");
        instances.settle();
        here.jdbc().update("update writer set name = 'Anna' where id = 1");
        instances.settle();
        assertThat(describe(there, 1)).isEqualTo("Anna [First]");
    }

    @Test
    void anEntityThatItsSessionHasOnlyWrittenIsNotStored() {
        start(false);
        here.inTransaction(transaction -> {
            long id = writers(here).saveAndFlush(new Writer("Cy")).id;
            assertThat(here.cached("new", () -> writers(here).findById(id).orElseThrow().name))
                    .isEqualTo("Cy");
        });
        here.cached("own", () -> writers(here).save(new Writer("Dee")).name);
        instances.settle();

        assertThat(List.of("new", "own"))
                .allMatch(key -> there.cached(key, () -> "loaded again").equals("loaded again"));
    }

    @Test
    void derivedQueriesAndBulkStatementsMeet() {
        start(false);
        Supplier<Long> count = () -> there.cached("count", () -> writers(there).countByNameContaining("nn"));
        assertThat(count.get()).isOne();
        instances.settle();
        here.inTransaction(transaction -> writers(here).renameAll("Finn"));
        instances.settle();

        assertThat(count.get()).isEqualTo(2);
    }

    private static String describe(Instance instance, long id) {
        return instance.cached(id, () -> new TransactionTemplate(instance.bean(PlatformTransactionManager.class))
                .execute(transaction -> {
                    Writer writer = writers(instance).findById(id).orElseThrow();
                    return writer.name + " "
                            + writer.books.stream().map(book -> book.title).toList();
                }));
    }

    private static void addBook(Writer writer, String title) {
        Book book = new Book();
        book.title = title;
        book.writer = writer;
        writer.books.add(book);
    }

    private static Writers writers(Instance instance) {
        return instance.bean(Writers.class);
    }

    @ImportAutoConfiguration(HibernateJpaAutoConfiguration.class)
    @EnableJpaRepositories(considerNestedRepositories = true)
    @EntityScan
    static class Jpa {}

    interface Writers extends JpaRepository<Writer, Long> {

        long countByNameContaining(String part);

        @Modifying
        @Query("update Writer set name = :name")
        void renameAll(String name);
    }

    @Entity(name = "Writer")
    @jakarta.persistence.Cacheable
    static class Writer {

        @Id
        @GeneratedValue(strategy = GenerationType.IDENTITY)
        Long id;

        String name;

        @OneToMany(mappedBy = "writer", cascade = CascadeType.ALL)
        @OrderBy("title")
        List<Book> books = new ArrayList<>();

        Writer() {}

        Writer(String name) {
            this.name = name;
        }
    }

    @Entity(name = "Book")
    static class Book {

        @Id
        @GeneratedValue
        Long id;

        String title;

        @ManyToOne(fetch = FetchType.LAZY)
        Writer writer;
    }
}
