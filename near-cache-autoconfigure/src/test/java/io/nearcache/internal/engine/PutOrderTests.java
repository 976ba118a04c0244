package io.nearcache.internal.engine;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.MapInterceptor;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Decorated;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.EnumSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A client's put tells the log while its value is on its way. Here the member holds that value back. */
class PutOrderTests {

    private static final int PARTITION_THREADS = 2;
    private static final AtomicReference<Gate> nextValue = new AtomicReference<>();

    private static HazelcastInstance member;
    private static HazelcastInstance client;

    @RegisterExtension
    final Managers managers = new Managers();

    private final Gate gate = new Gate();

    private NearCache reader;
    private NearCache writer;
    private Ringbuffer<Object> log;
    private int key;

    @BeforeAll
    static void start() {
        Config config = TestHazelcast.memberConfig(TestHazelcast.uniqueName());
        config.setProperty("hazelcast.operation.thread.count", Integer.toString(PARTITION_THREADS));
        member = Hazelcast.newHazelcastInstance(config);
        client = HazelcastClient.newHazelcastClient(
                TestHazelcast.clientConfig(config.getClusterName(), TestHazelcast.addressOf(member)));
    }

    @AfterAll
    static void stop() {
        client.shutdown();
        member.shutdown();
    }

    @AfterEach
    void letGo() {
        gate.open();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void othersDropTheOldValueMeanwhileAndThePutWaitsForBoth(boolean withOnlyHazelcastsApi) {
        prepare(withOnlyHazelcastsApi ? Decorated.of(client) : client);

        CompletableFuture<?> put = putUntilHeld("new");

        eventually(() -> assertThat(reader.hasNearCopy(key)).isFalse());
        assertThat(put).isNotDone();
        assertThat(writer.hasNearCopy(key)).isFalse();
        finish(put, "new");
    }

    @Test
    void aLargeValueIsStoredFirst() {
        prepare(client);
        assertLogWaitsFor("x".repeat(20_000));
    }

    @Test
    void aValueThatMissesItsDeadlineIsFollowedByAnEvict() {
        prepare(client);
        managers.configure(settings -> settings.remoteTimeout(Duration.ofSeconds(3)));
        writer = cacheOnUpdate(client);
        eventually(() -> {
            writer.get(key);
            assertThat(writer.hasNearCopy(key)).isTrue();
        });

        resultOf(putUntilHeld("late"));

        assertThat(managers.latest().getStatus().pendingWrites()).isOne();
        gate.open();
        eventually(
                () -> assertThat(managers.latest().getStatus().pendingWrites()).isZero());
        assertThat(writer.get(key)).isNull();
        eventually(() -> assertThat(reader.get(key)).isNull());
    }

    private void assertLogWaitsFor(String value) {
        long tail = log.tailSequence();

        CompletableFuture<?> put = putUntilHeld(value);

        // An append that the put had sent by now would be ahead of this one.
        writer.evictIfPresent(keyOnThread(threadOfLog()));
        assertThat(log.tailSequence()).isEqualTo(tail + 1);
        assertThat(reader.hasNearCopy(key)).isTrue();
        finish(put, value);
    }

    private void prepare(HazelcastInstance writers) {
        managers.configure(settings -> settings.auditEnabled(false));
        reader = managers.manager(client).getCache("rows");
        writer = cacheOnUpdate(writers);
        log = managers.log(member);
        key = keyOnThread(1 - threadOfLog());
        reader.get(key, () -> "old");
        writer.get(key);
        assertThat(reader.hasNearCopy(key)).isTrue();
        assertThat(writer.hasNearCopy(key)).isTrue();
        member.getMap(reader.getMapName()).addInterceptor(new HoldValue());
    }

    private NearCache cacheOnUpdate(HazelcastInstance hazelcast) {
        DefaultNearCacheManager manager = managers.manager(hazelcast);
        manager.configureDefaults(settings -> settings.localUpdatePolicy(LocalUpdatePolicy.CACHE_ON_UPDATE));
        return manager.getCache("rows");
    }

    private CompletableFuture<?> putUntilHeld(String value) {
        nextValue.set(gate);
        AtomicReference<Thread> putter = new AtomicReference<>();
        CompletableFuture<?> put = inBackground(() -> {
            putter.set(Thread.currentThread());
            writer.put(key, value);
            return null;
        });
        gate.awaitArrival();
        // Once it waits, it has sent all that it sends without an answer.
        eventually(() -> assertThat(put.isDone()
                        || EnumSet.of(Thread.State.WAITING, Thread.State.TIMED_WAITING)
                                .contains(putter.get().getState()))
                .isTrue());
        return put;
    }

    private void finish(CompletableFuture<?> put, String value) {
        gate.open();
        resultOf(put);
        assertThat(writer.hasNearCopy(key)).isTrue();
        assertThat(writer.get(key, String.class)).isEqualTo(value);
        eventually(() -> assertThat(reader.get(key, String.class)).isEqualTo(value));
    }

    private int threadOfLog() {
        return threadOf(log.getName());
    }

    private static int keyOnThread(int thread) {
        return IntStream.range(0, 1000)
                .filter(candidate -> threadOf(new KeyCodec().encode(candidate).bytes()) == thread)
                .findFirst()
                .orElseThrow();
    }

    private static int threadOf(Object partitionKey) {
        return member.getPartitionService().getPartition(partitionKey).getPartitionId() % PARTITION_THREADS;
    }

    /** Blocks the partition's thread when a value is about to take the place of a put's lease. */
    private static final class HoldValue implements MapInterceptor {

        private static final long serialVersionUID = 1L;
        private static final int KIND = 2;

        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            boolean endsPut = oldValue instanceof byte[] old && old[KIND] == 'W' && ((byte[]) newValue)[KIND] == 'V';
            Gate held = endsPut ? nextValue.getAndSet(null) : null;
            return held == null ? newValue : held.pass(newValue);
        }

        @Override
        public Object interceptGet(Object value) {
            return value;
        }

        @Override
        public Object interceptRemove(Object value) {
            return value;
        }

        @Override
        public void afterGet(Object value) {}

        @Override
        public void afterPut(Object value) {}

        @Override
        public void afterRemove(Object value) {}
    }
}
