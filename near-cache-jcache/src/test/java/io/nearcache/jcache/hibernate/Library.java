package io.nearcache.jcache.hibernate;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Configuration;

/** An application with a cached entity. */
@EnableAutoConfiguration
@Configuration(proxyBeanMethods = false)
class Library {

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
