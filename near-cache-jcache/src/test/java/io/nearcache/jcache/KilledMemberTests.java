package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.inParallel;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.clientConfig;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.cluster.Address;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.testing.StockMember;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("full")
class KilledMemberTests {

    private static final int THREADS = 16;
    private static final int COUNTERS = 8;
    private static final int ROUNDS = 80;

    @RegisterExtension
    final Instances instances = new Instances();

    private final String cluster = uniqueName();
    private final List<StockMember> members = new CopyOnWriteArrayList<>();

    @AfterEach
    void stopMembers() {
        members.forEach(StockMember::close);
    }

    /** A short timeout makes an outage of the kill. With a long one, Hazelcast sends the unanswered calls again. */
    @ParameterizedTest
    @ValueSource(strings = {"PT1S", "PT10S"})
    void noAcknowledgedIncrementIsLostAndNoneIsMadeTwice(Duration timeout) throws Exception {
        startMember();
        startMember();
        // A writer that waits for longer than the lease time is taken for dead, and its key evicted.
        instances.engines.configure(settings -> settings.remoteTimeout(timeout).leaseTime(Duration.ofSeconds(30)));
        List<Cache<Integer, Integer>> caches = List.of(client(), client());
        StockMember doomed = memberWithoutTheLog();
        List<Counter> counters =
                IntStream.range(0, COUNTERS).mapToObj(Counter::new).toList();

        inParallel(THREADS, thread -> {
            for (int round = 0; round < ROUNDS; round++) {
                if (thread == 0 && round == ROUNDS / 4) {
                    doomed.close();
                }
                counters.get((thread + round) % COUNTERS).increment(caches.get(thread / COUNTERS));
            }
        });

        for (Counter counter : counters) {
            assertThat(counter.acknowledged).doesNotHaveDuplicates();
            int least = counter.acknowledged.size();
            caches.forEach(cache -> eventually(
                    () -> assertThat(cache.get(counter.key)).isBetween(least, least + counter.inDoubt.get())));
        }
    }

    private void startMember() {
        members.add(StockMember.start(
                cluster, members.stream().map(StockMember::address).toList(), ""));
    }

    /** The other one may take a record with it that was read and not yet backed up, and then all caches are cleared. */
    private StockMember memberWithoutTheLog() {
        HazelcastInstance client = instances.client();
        Address holder = client.getPartitionService()
                .getPartition(instances.engines.log(client).getPartitionKey())
                .getOwner()
                .getAddress();
        return members.stream()
                .filter(member -> !member.address().endsWith(":" + holder.getPort()))
                .findFirst()
                .orElseThrow();
    }

    private Cache<Integer, Integer> client() {
        // As docs/deployment.md asks of an application's own client with a long timeout.
        ClientConfig config = clientConfig(cluster, members.get(0).address())
                .setProperty("hazelcast.client.operation.backup.timeout.millis", "12000");
        return instances.cacheOfClient(config, new MutableConfiguration<>());
    }

    private static final class Counter {

        final int key;
        final List<Integer> acknowledged = new CopyOnWriteArrayList<>();

        /** The calls that threw after their processor had run. Only those may have made their change. */
        final AtomicInteger inDoubt = new AtomicInteger();

        Counter(int key) {
            this.key = key;
        }

        void increment(Cache<Integer, Integer> cache) {
            await().pollInSameThread()
                    .pollDelay(Duration.ZERO)
                    .atMost(Duration.ofMinutes(1))
                    .until(() -> tryToIncrement(cache));
        }

        private boolean tryToIncrement(Cache<Integer, Integer> cache) {
            AtomicInteger runs = new AtomicInteger();
            try {
                return acknowledged.add(cache.invoke(key, (entry, arguments) -> {
                    runs.incrementAndGet();
                    entry.setValue(Objects.requireNonNullElse(entry.getValue(), 0) + 1);
                    return entry.getValue();
                }));
            } catch (CacheException e) {
                if (runs.get() > 0) {
                    inDoubt.incrementAndGet();
                }
                return false;
            }
        }
    }
}
