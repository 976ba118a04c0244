package io.nearcache.jcache.hibernate;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Configuration;

/** An application with an entity for each of Hibernate's strategies. */
@EnableAutoConfiguration
@Configuration(proxyBeanMethods = false)
class Library {

    @Entity(name = "Genre")
    @NaturalIdCache
    @Cache(usage = CacheConcurrencyStrategy.READ_ONLY)
    static class Genre {

        @Id
        long id;

        @NaturalId
        String code;
    }

    @Embeddable
    record Isbn(String prefix, int serial) implements Serializable {}

    @Entity(name = "Book")
    @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
    static class Book {

        @EmbeddedId
        Isbn isbn;

        String title;

        @ElementCollection
        @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
        List<String> authors = new ArrayList<>();
    }

    @Entity(name = "Account")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    static class Account {

        @Id
        long id;

        @Version
        int version;

        int balance;
    }
}
