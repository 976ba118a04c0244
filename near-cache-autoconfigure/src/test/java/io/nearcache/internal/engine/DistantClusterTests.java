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
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Managers;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Progress when the cluster is some milliseconds away, or stalls for a moment. */
class DistantClusterTests {

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @Order(2)
    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache other = managers.cache();

    @Test
    void aKeyThatIsEvictedWithoutPauseIsDeliveredAndCanBeRead() {
        NearCache cache = distantCache();
        other.get("hot", () -> "old");
        client.link().slow(Duration.ofMillis(5));
        AtomicBoolean going = new AtomicBoolean(true);
        Deadline limit = Deadline.in(Duration.ofSeconds(90));
        var writer = inBackground(() -> onEventLoop(() -> {
            for (int i = 0; going.get() && !limit.hasPassed(); i++) {
                cache.evict(i % 10 == 0 ? i / 10 % 50 : "hot");
            }
            return going.get();
        }));

        try {
            eventually(() -> assertThat(other.hasNearCopy("hot")).isFalse());
            long sent = cache.getStatistics().invalidationsSent();
            cache.get("hot");
            cache.evict("hot");
            cache.clear();
            assertThat(managers.latest().getStatus().outageCause()).isNull();
            assertThat(cache.getStatistics().invalidationsSent()).isGreaterThan(sent);
        } finally {
            going.set(false);
        }

        assertThat(resultOf(writer))
                .as("the evicts went on for as long as the test did")
                .isFalse();
    }

    @Test
    void theDeletesOfACommitAreAllSentBeforeAnyIsAnswered() {
        NearCache cache = distantCache();
        IntStream.range(0, 200).forEach(key -> other.get(key, () -> "old"));
        cache.get(0);
        IMap<byte[], byte[]> map = sharedMember().getMap(cache.getMapName());
        var transaction =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

        var commit = inBackground(() -> transaction.execute(status -> {
            IntStream.range(0, 200).forEach(cache::evict);
            TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                @Override
                public void beforeCompletion() {
                    client.link().freezeAnswers();
                }
            });
            return true;
        }));

        eventually(() -> assertThat(map.size()).isZero());
        assertThat(managers.latest().getStatus().pendingWrites()).isEqualTo(200);
        client.link().restore();
        resultOf(commit);
    }

    @Test
    void aLeaseThatLandsAfterItsCallGaveUpIsTakenAway() {
        managers.configure(settings -> settings.remoteTimeout(Duration.ofSeconds(1)));
        NearCache cache = distantCache();
        eventually(() -> {
            cache.put("first", "value");
            assertThat(other.get("first")).isNotNull();
        });
        IMap<byte[], byte[]> map = sharedMember().getMap(cache.getMapName());
        long leasesBefore = map.getLocalMapStats().getPutOperationCount();
        client.link().freeze();
        assertThat(cache.get("key", () -> "offline")).isEqualTo("offline");

        client.link().restore();

        // Its lease time is two minutes, and longer than this waits.
        eventually(
                () -> assertThat(map.getLocalMapStats().getPutOperationCount()).isGreaterThan(leasesBefore));
        eventually(() -> assertThat(map.containsKey(new KeyCodec().encode("key").bytes()))
                .isFalse());
    }

    private NearCache distantCache() {
        return managers.manager(client.instance()).getCache("rows");
    }
}
