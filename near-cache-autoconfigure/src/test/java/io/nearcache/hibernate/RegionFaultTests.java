package io.nearcache.hibernate;

import static io.nearcache.hibernate.Library.balanceOf;
import static io.nearcache.hibernate.Library.total;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheSettings;
import io.nearcache.StrictWriteException;
import io.nearcache.hibernate.Library.Account;
import io.nearcache.testing.ChildJvm;
import io.nearcache.testing.DatabaseServer;
import io.nearcache.testing.Gate;
import io.nearcache.testing.LoopbackProxy;
import io.nearcache.testing.Managers;
import io.nearcache.testing.ProxiedClients;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.NestedExceptionUtils;

/** An outage, and a writer that dies. */
class RegionFaultTests {

    private static final String COMMITTED = "The database has committed";
    private static final Duration LEASE_TIME = Duration.ofSeconds(2);

    @RegisterExtension
    final Managers managers = new Managers();

    @Test
    void inAnOutageEveryReadAndWriteWorksAndTheEvictsFollow() {
        String database = Library.newDatabase();
        Library there = warm(database);
        String address = TestHazelcast.addressOf(sharedMember());
        try (LoopbackProxy proxy = new LoopbackProxy().forwardTo(address)) {
            HazelcastInstance client = HazelcastClient.newHazelcastClient(ProxiedClients.config(
                    sharedMember().getConfig().getClusterName(), () -> Map.of(address, proxy.address())));
            try {
                Library here = new Library(managers.manager(client), database);
                // It makes all tags strict.
                here.manager.configureCache(
                        "other", settings -> settings.consistency(NearCacheSettings.Consistency.STRICT));
                here.manager.getCache("other");
                here.read(balanceOf(1));
                proxy.cut();
                eventually(
                        () -> assertThat(here.manager.getStatus().outageCause()).isNotNull());

                here.setBalance(1, 5);
                assertThat(here.read(balanceOf(1))).isEqualTo(5);
                here.write(session -> session.createNativeMutationQuery("update Account set balance = 6")
                        .executeUpdate());
                here.write(session -> session.persist(new Account(2)));
                here.write(session -> session.remove(session.find(Account.class, 2L)));
                here.sessions.getCache().evictAllRegions();
                assertThat(here.read(total())).isEqualTo(6);

                proxy.restore();
                eventually(() -> assertThat(there.read(balanceOf(1))).isEqualTo(6));
                eventually(() -> assertThat(there.read(total())).isEqualTo(6));
                managers.close();
            } finally {
                client.shutdown();
            }
        }
    }

    @Test
    void aStrictRegionRefusesACommitThatTheOthersCannotBeToldOf() {
        managers.cache(settings -> settings.consistency(NearCacheSettings.Consistency.STRICT));
        Library library = new Library(managers.latest(), Library.newDatabase());
        library.write(session -> session.persist(new Account(1)));
        library.manager.stop();

        assertThatException().isThrownBy(() -> library.setBalance(1, 5)).satisfies(failure -> assertThat(
                        NestedExceptionUtils.getMostSpecificCause(failure))
                .isInstanceOf(StrictWriteException.class));

        assertThat(library.read(balanceOf(1))).isZero();
    }

    @Test
    @Tag("full")
    void aWriterThatIsKilledAfterItsCommitLeavesNoOldRow(@TempDir Path directory) throws IOException {
        managers.configure(settings -> settings.leaseTime(LEASE_TIME));
        try (DatabaseServer server = new DatabaseServer(directory)) {
            Library reader = warm(server.url());
            Path log = directory.resolve("writer.log");
            try (ChildJvm writer = ChildJvm.start(
                    log,
                    List.of(
                            "-cp",
                            System.getProperty("java.class.path"),
                            Writer.class.getName(),
                            sharedMember().getConfig().getClusterName(),
                            TestHazelcast.addressOf(sharedMember()),
                            reader.manager.getSettings().appPrefix(),
                            server.url()))) {
                eventually(() -> {
                    writer.checkAlive();
                    assertThat(log).content().contains(COMMITTED);
                });
            }

            eventually(() ->
                    assertThat(reader.manager.getStatus().adoptedIntents()).isEqualTo(2));
            assertThat(reader.read(balanceOf(1))).isEqualTo(5);
            assertThat(reader.read(total())).isEqualTo(5);
        }
    }

    private Library warm(String database) {
        Library library = new Library(managers.manager(sharedMember()), database);
        library.write(session -> session.persist(new Account(1)));
        managers.settle();
        library.read(total().andThen(sum -> library.read(balanceOf(1))));
        managers.settle();
        TwoLibraries.assertCached(library, balanceOf(1), 0);
        TwoLibraries.assertCached(library, total(), 0L);
        return library;
    }

    static final class Writer {

        public static void main(String[] arguments) {
            Managers own = new Managers();
            own.configure(settings -> settings.appPrefix(arguments[2]).leaseTime(LEASE_TIME));
            Library library = new Library(
                    own.manager(
                            HazelcastClient.newHazelcastClient(TestHazelcast.clientConfig(arguments[0], arguments[1]))),
                    arguments[3]);
            library.afterCommit = () -> {
                System.out.println(COMMITTED);
                new Gate().pass(0);
            };
            library.setBalance(1, 5);
        }
    }
}
