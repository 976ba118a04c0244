package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.Samples.Box;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.hibernate.Hibernate;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class HibernateValueTests {

    private static final Values values = Samples.values();
    private static SessionFactory sessions;

    @Entity(name = "Author")
    public static class Author {
        @Id
        long id = 1;

        @OneToMany(mappedBy = "author")
        List<Book> books = new ArrayList<>();
    }

    @Entity(name = "Book")
    public static class Book {
        @Id
        long id;

        @ManyToOne(fetch = FetchType.LAZY)
        Author author;
    }

    @BeforeAll
    static void fillTheDatabase() {
        sessions = new Configuration()
                .addAnnotatedClass(Author.class)
                .addAnnotatedClass(Book.class)
                .setProperty("hibernate.connection.url", "jdbc:h2:mem:codec")
                .setProperty("hibernate.hbm2ddl.auto", "create")
                .buildSessionFactory();
        sessions.inTransaction(session -> {
            Book owned = new Book();
            owned.author = new Author();
            Book anonymous = new Book();
            anonymous.id = 2;
            List.of(owned.author, owned, anonymous).forEach(session::persist);
        });
    }

    @AfterAll
    static void closeTheDatabase() {
        sessions.close();
    }

    @Test
    void refusesAProxyWithoutLoadingIt() {
        sessions.inSession(session -> {
            Book book = session.find(Book.class, 0L);
            assertRefused(book, "Book.author is a Hibernate proxy");
            assertThat(Hibernate.isInitialized(book.author)).isFalse();
        });
    }

    @Test
    void refusesALazyCollectionWithoutLoadingIt() {
        sessions.inSession(session -> {
            Author author = session.find(Author.class, 1L);
            assertRefused(author, "Author.books is a Hibernate lazy collection");
            assertRefused(new Box(Collections.unmodifiableList(author.books)), "is a Hibernate lazy collection");
            assertThat(Hibernate.isInitialized(author.books)).isFalse();
        });
    }

    @Test
    void refusesALoadedCollectionSinceItStillHoldsItsSession() {
        sessions.inSession(session -> {
            Author author = session.find(Author.class, 1L);
            Hibernate.initialize(author.books);
            assertRefused(author, "is a Hibernate lazy collection");
        });
    }

    @Test
    void refusesThemAfterTheSessionHasClosed() {
        assertRefused(sessions.fromSession(session -> session.find(Author.class, 1L)), "Hibernate lazy collection");
        assertRefused(sessions.fromSession(session -> session.getReference(Book.class, 2L)), "Hibernate proxy");
    }

    @Test
    void refusesThemInKeys() {
        Author author = sessions.fromSession(session -> session.find(Author.class, 1L));
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> new KeyCodec().encode(author))
                .withMessageContaining("Hibernate lazy collection");
    }

    @Test
    void cachesAnEntityWithNothingLazyInIt() {
        Book book = sessions.fromSession(session -> session.find(Book.class, 2L));
        assertThat(values.decode(values.encode(book).payload()).object())
                .usingRecursiveComparison()
                .isEqualTo(book);
    }

    private static void assertRefused(Object value, String reason) {
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(value))
                .withMessageContainingAll(reason, "Use a DTO")
                .withNoCause();
    }
}
