package io.nearcache.hibernate;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.hibernate.Library.Account;
import io.nearcache.testing.Managers;
import java.util.List;
import java.util.function.Function;
import org.hibernate.Session;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Two instances on one database, which has the accounts 1 and 2. */
abstract class TwoLibraries {

    @RegisterExtension
    final Managers managers = new Managers();

    final String database = Library.newDatabase();
    Library here;
    Library there;

    @BeforeEach
    void start() {
        here = new Library(managers.manager(sharedMember()), database);
        there = new Library(managers.manager(sharedMember()), database);
        here.write(session -> List.of(1L, 2L).forEach(id -> session.persist(new Account(id))));
        managers.settle();
    }

    /** Reads on one instance, after which neither needs the database. */
    final <T> void assertShared(Function<Session, T> read, T expected) {
        managers.settle();
        assertThat(there.read(read)).isEqualTo(expected);
        managers.settle();
        assertCached(here, read, expected);
        assertCached(there, read, expected);
    }

    /** The writer's instance is asked at once. */
    final <T> void assertSeen(Function<Session, T> read, T expected) {
        assertThat(here.read(read)).isEqualTo(expected);
        assertShared(read, expected);
    }

    static <T> void assertCached(Library instance, Function<Session, T> read, T expected) {
        assertThat(instance.statementsOf(() -> assertThat(instance.read(read)).isEqualTo(expected)))
                .as("statements")
                .isZero();
    }
}
