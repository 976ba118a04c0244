package io.nearcache.internal.engine;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.internal.remote.entry.EntryState;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Managers;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.annotation.Order;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Rule 1, seen through a link that holds a writer's calls or their answers back. */
class LogFirstTests {

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @Order(2)
    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache reader = managers.cache();
    private final DefaultNearCacheManager readers = managers.latest();
    private final NearCache writer = managers.manager(client.instance()).getCache("rows");
    private final DefaultNearCacheManager writers = managers.latest();
    private final IMap<byte[], byte[]> map = sharedMember().getMap(reader.getMapName());
    private final byte[] key = new KeyCodec().encode("key").bytes();

    @BeforeEach
    void fill() {
        reader.get("key", () -> "old");
        writer.get("key");
    }

    @AfterEach
    void reconnect() {
        client.link().restore();
    }

    @ParameterizedTest
    @ValueSource(strings = {"evict", "evictIfPresent", "put", "clear", "pattern", "event loop", "conditional"})
    void theEntryStaysUntilItsRecordIsAcknowledgedAndIsNotServedMeanwhile(String kind) {
        byte[] entry = map.get(key);
        AtomicPath atomic = writers.engine("rows").atomic();
        EntryState state = atomic.read(atomic.encodeKey("key"));
        client.link().freezeAnswers();

        var write = inBackground(() -> {
            switch (kind) {
                case "evict" -> writer.evict("key");
                case "evictIfPresent" -> writer.evictIfPresent("key");
                case "put" -> writer.put("key", "new");
                case "clear" -> writer.clear();
                case "pattern" -> writer.evictMatching("k*");
                case "conditional" -> atomic.remove(state);
                default -> onEventLoop(Executors.callable(() -> writer.evict("key")));
            }
            return true;
        });

        eventually(() -> assertThat(reader.hasNearCopy("key")).isFalse());
        assertThat(readers.getStatus().openIntents()).isOne();
        assertThat(reader.get("key")).isNull();
        assertThat(map.get(key)).isEqualTo(entry);
        client.link().restore();
        resultOf(write);
        managers.settle();
        assertThat(reader.get("key", String.class)).isEqualTo(kind.equals("put") ? "new" : null);
    }

    @Test
    void aCommitWaitsForNothingAfterItsChange() {
        var transaction =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

        transaction.executeWithoutResult(status -> {
            writer.evict("key");
            TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                @Override
                public void beforeCompletion() {
                    client.link().freeze();
                }
            });
        });

        assertThat(writers.getStatus().pendingWrites()).isOne();
        eventually(() -> assertThat(reader.hasNearCopy("key")).isFalse());
        assertThat(reader.get("key")).isNull();
        assertThat(map.containsKey(key)).isTrue();
        client.link().restore();
        assertThat(writer.get("key")).isNull();
    }

    @Test
    void aConditionalWriteOfThisInstanceKeepsAnOlderSnapshotOut() {
        var transaction =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
        transaction.setReadOnly(true);
        AtomicPath atomic = writers.engine("rows").atomic();

        transaction.executeWithoutResult(status -> {
            writer.get("another", () -> "value");
            assertThat(atomic.remove(atomic.read(atomic.encodeKey("key")))).isTrue();
            writer.get("key", () -> "old");
        });

        managers.settle();
        assertThat(reader.get("key")).isNull();
        assertThat(reader.get("another")).isNotNull();
    }

    @Test
    void aFillThatNeedsTheLogDoesNotHoldItsCallerUp() {
        reader.get("key");

        String answer = writer.get("outer", () -> {
            String inner = writer.get("key", String.class);
            client.link().freeze();
            return inner;
        });

        assertThat(answer).isEqualTo("old");
        client.link().restore();
        eventually(() -> assertThat(reader.get("outer", String.class)).isEqualTo("old"));
    }
}
