package io.nearcache.hibernate;

import static io.nearcache.hibernate.Library.balanceOf;
import static io.nearcache.hibernate.Library.total;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

import io.nearcache.NearCacheSettings;
import io.nearcache.hibernate.Library.Account;
import io.nearcache.testing.Background;
import java.sql.Connection;
import java.util.List;
import java.util.stream.Stream;
import org.hibernate.StatelessSession;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.engine.spi.TransactionCompletionCallbacks.AfterCompletionCallback;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DataSourceUtils;
import org.springframework.transaction.support.TransactionTemplate;

/** Loads that meet writes, and writes that are not committed. */
class RegionRaceTests extends TwoLibraries {

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLoadDoesNotOutliveAWriteSinceItsStart(boolean bulk) {
        there.write(session -> {
            assertThat(balanceOf(1).apply(session)).isZero();
            assertThat(total().apply(session)).isZero();
            here.write(other -> {
                if (bulk) {
                    other.createMutationQuery("update Account set balance = 5 where id = 1")
                            .executeUpdate();
                } else {
                    other.find(Account.class, 1L).balance = 5;
                }
            });
            managers.settle();
        });

        assertShared(balanceOf(1), 5);
        assertShared(total(), 5L);
    }

    @Test
    void norDoesOneFromASnapshot() {
        there.write(session -> {
            session.doWork(connection -> connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE));
            assertThat(balanceOf(2).apply(session)).isZero();
            here.setBalance(1, 5);
            managers.settle();

            assertThat(balanceOf(1).apply(session)).isZero();
        });

        assertShared(balanceOf(1), 5);
    }

    @Test
    void norOneJustBeforeTheDatabasesCommit() {
        assertShared(balanceOf(1), 0);
        here.beforeCommit = () -> {
            there.manager.settle();
            there.sessions.inSession(
                    session -> assertThat(session.createQuery("from Account where id = 1", Account.class)
                                    .getSingleResult()
                                    .balance)
                            .isZero());
            there.manager.settle();
        };
        here.afterCommit = () -> assertThat(there.read(balanceOf(1)))
                .as("before the writer has said more")
                .isEqualTo(5);

        here.setBalance(1, 5);

        assertSeen(balanceOf(1), 5);
    }

    @Test
    void aTransactionSeesItsOwnWritesAndNobodyElseDoes() {
        assertShared(balanceOf(1), 0);
        assertShared(total(), 0L);

        here.sessions.inSession(session -> {
            session.beginTransaction();
            session.find(Account.class, 1L).balance = 5;
            session.flush();
            session.clear();
            assertThat(balanceOf(1).apply(session)).isEqualTo(5);
            assertThat(total().apply(session)).isEqualTo(5);
            managers.settle();
            assertCached(there, balanceOf(1), 0);
            session.getTransaction().rollback();
        });

        assertSeen(balanceOf(1), 0);
        assertSeen(total(), 0L);
    }

    @Test
    void soDoTheSessionsThatShareItsConnection() {
        assertShared(balanceOf(1), 0);
        assertShared(total(), 0L);

        here.write(session -> {
            try (StatelessSession child =
                    session.statelessWithOptions().connection().open()) {
                Account account = child.get(Account.class, 1L);
                account.balance = 5;
                child.update(account);
            }
            assertThat(balanceOf(1).apply(session)).isEqualTo(5);
            assertThat(total().apply(session)).isEqualTo(5);
        });

        assertSeen(balanceOf(1), 5);
    }

    @Test
    void aCommitEndsEvenIfHibernateNeverSaysSo() {
        assertShared(balanceOf(1), 0);

        assertThatException()
                .isThrownBy(() -> here.write(session -> {
                    session.unwrap(SessionImplementor.class)
                            .getTransactionCompletionCallbacks()
                            .registerCallback((AfterCompletionCallback) (committed, own) -> {
                                throw new IllegalStateException("An earlier callback fails");
                            });
                    session.find(Account.class, 1L).balance = 5;
                }));

        assertSeen(balanceOf(1), 5);
    }

    @Test
    void aTransactionThatClearsARegionAnnouncesNoFurtherKeys() {
        assertShared(balanceOf(2), 0);

        new TransactionTemplate(new DataSourceTransactionManager(here.source)).executeWithoutResult(status -> {
            try (StatelessSession session =
                    here.sessions.openStatelessSession(DataSourceUtils.getConnection(here.source))) {
                session.createMutationQuery("update Account set balance = 1").executeUpdate();
                managers.settle();
                long tail = managers.log(sharedMember()).tailSequence();
                Account account = new Account(2);
                account.balance = 5;
                session.update(account);

                assertThat(managers.log(sharedMember()).tailSequence()).isEqualTo(tail);
            }
        });

        assertSeen(balanceOf(2), 5);
    }

    @Test
    void whatWasReadInATransactionThatIsRolledBackIsNotStored() {
        here.sessions.inSession(session -> {
            session.beginTransaction();
            session.doWork(connection -> connection.createStatement().executeUpdate("update Account set balance = 5"));
            assertThat(balanceOf(1).apply(session)).isEqualTo(5);
            assertThat(total().apply(session)).isEqualTo(10);
            session.getTransaction().rollback();
        });

        assertSeen(balanceOf(1), 0);
        assertSeen(total(), 0L);
    }

    @Test
    @SuppressWarnings("removal") // Nothing else tells the two kinds of callback apart.
    void aRollbackLeavesNoCallbackOver() {
        here.sessions.inSession(session -> {
            session.beginTransaction();
            assertThat(balanceOf(1).apply(session)).isZero();
            session.getTransaction().rollback();

            // Hibernate would warn of it as the session closes.
            assertThat(session.unwrap(SessionImplementor.class).getActionQueue().hasBeforeTransactionActions())
                    .isFalse();
        });
    }

    @Test
    void aCommitThatReportsAFailureStillEvicts() {
        assertShared(balanceOf(1), 0);
        here.afterCommit = () -> {
            throw new IllegalStateException("The connection was lost");
        };

        assertThatException().isThrownBy(() -> here.setBalance(1, 5));

        assertSeen(balanceOf(1), 5);
        assertThat(there.manager.getStatus().openIntents()).isZero();
    }

    @Test
    void anUndisturbedTransactionFills() {
        here.write(session -> {
            assertThat(balanceOf(1).apply(session)).isZero();
            assertThat(total().apply(session)).isZero();
        });
        managers.settle();

        assertCached(there, balanceOf(1), 0);
        assertCached(there, total(), 0L);
    }

    @Test
    void racingWritersAndReadersLeaveNothingStale() {
        for (int round = 1; round <= 200; round++) {
            int balance = round;
            Stream.<Runnable>of(
                            () -> here.setBalance(1, balance),
                            () -> there.setBalance(2, balance),
                            () -> here.read(total().andThen(sum -> here.read(balanceOf(2)))),
                            () -> there.read(total().andThen(sum -> there.read(balanceOf(1)))))
                    .map(work -> inBackground(() -> {
                        work.run();
                        return true;
                    }))
                    .toList()
                    .forEach(Background::resultOf);
            managers.settle();

            for (Library library : List.of(here, there)) {
                assertThat(List.of(library.read(balanceOf(1)), library.read(balanceOf(2))))
                        .containsOnly(balance);
                assertThat(library.read(total())).isEqualTo(2L * balance);
            }
        }
    }

    @Test
    void aStrictRegionIsNewEverywhereOnceTheCommitReturns() {
        List<Library> strict = Stream.generate(() -> {
                    managers.cache(settings -> settings.consistency(NearCacheSettings.Consistency.STRICT));
                    return new Library(managers.latest(), database);
                })
                .limit(2)
                .toList();
        for (int balance = 1; balance <= 50; balance++) {
            strict.get(1).read(total().andThen(sum -> strict.get(1).read(balanceOf(1))));
            managers.settle();
            assertCached(strict.get(1), balanceOf(1), balance - 1);

            strict.get(0).setBalance(1, balance);

            assertThat(strict.get(1).read(balanceOf(1))).isEqualTo(balance);
            assertThat(strict.get(1).read(total())).isEqualTo(balance);
            managers.settle();
        }
    }
}
