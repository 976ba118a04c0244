package io.nearcache.intent;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import io.nearcache.testing.ChildJvm;
import io.nearcache.testing.DatabaseServer;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A real process is killed between its change of a row in a database server and its evict. */
@Tag("full")
class KilledWriterTests {

    private static final String CHANGED = "The row has changed";
    private static final Duration LEASE_TIME = Duration.ofSeconds(2);

    @TempDir
    private static Path directory;

    private static DatabaseServer server;
    private static String database;

    @RegisterExtension
    final Managers managers = new Managers();

    @BeforeAll
    static void startDatabase() throws IOException {
        server = new DatabaseServer(directory);
        database = server.url();
    }

    @AfterAll
    static void stopDatabase() {
        server.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRunningInstanceMakesItsEvict(boolean inTransaction) {
        Shop reader = warmShop();

        killWriter(reader, inTransaction);

        eventually(() -> assertThat(reader.cents(1)).isOne());
        eventually(() -> assertThat(reader.manager.getStatus().adoptedIntents()).isOne());
        assertThat(reader.cents(1)).isOne();
    }

    @Test
    void theFirstReadOfItsSuccessorIsNew() {
        Shop before = warmShop();
        before.manager.close();

        killWriter(before, true);

        assertThat(new Shop(managers.manager(sharedMember()), database).cents(1))
                .isOne();
    }

    private Shop warmShop() {
        managers.configure(settings -> settings.leaseTime(LEASE_TIME));
        Shop shop = new Shop(managers.manager(sharedMember()), database);
        shop.prices.createTable();
        assertThat(shop.cents(1)).isZero();
        return shop;
    }

    private void killWriter(Shop peer, boolean inTransaction) {
        Path log = directory.resolve(TestHazelcast.uniqueName() + ".log");
        List<String> arguments = List.of(
                "-cp",
                System.getProperty("java.class.path"),
                Writer.class.getName(),
                sharedMember().getConfig().getClusterName(),
                TestHazelcast.addressOf(sharedMember()),
                peer.manager.getSettings().appPrefix(),
                database,
                String.valueOf(inTransaction));
        try (ChildJvm writer = ChildJvm.start(log, arguments)) {
            eventually(() -> {
                writer.checkAlive();
                assertThat(log).content().contains(CHANGED);
            });
        }
    }

    static final class Writer {

        public static void main(String[] arguments) {
            Managers own = new Managers();
            own.configure(settings -> settings.appPrefix(arguments[2]).leaseTime(LEASE_TIME));
            Shop shop = new Shop(
                    own.manager(
                            HazelcastClient.newHazelcastClient(TestHazelcast.clientConfig(arguments[0], arguments[1]))),
                    arguments[3]);
            Runnable waitToBeKilled = () -> {
                System.out.println(CHANGED);
                new Gate().pass(0);
            };
            if (Boolean.parseBoolean(arguments[4])) {
                shop.afterDatabaseCommit = waitToBeKilled;
                shop.inTransaction(() -> shop.prices.evict(1, 1, Prices.NOTHING));
            } else {
                shop.prices.evict(1, 1, waitToBeKilled);
            }
        }
    }
}
