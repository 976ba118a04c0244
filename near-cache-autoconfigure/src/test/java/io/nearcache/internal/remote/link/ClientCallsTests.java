package io.nearcache.internal.remote.link;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.DistributedObject;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.ringbuffer.ReadResultSet;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.testing.Decorated;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.management.ManagementFactory;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.core.OverridingClassLoader;

class ClientCallsTests {

    private static final byte[] KEY = {1};
    private static final HazelcastInstance member = TestHazelcast.sharedMember();
    private static final HazelcastInstance client = HazelcastClient.newHazelcastClient(
            TestHazelcast.clientConfig(member.getConfig().getClusterName(), TestHazelcast.addressOf(member)));

    private final String name = TestHazelcast.uniqueName();
    private final Ringbuffer<Object> buffer = client.getRingbuffer(name);
    private final IMap<byte[], byte[]> map = client.getMap(name);

    @AfterAll
    static void disconnect() {
        client.shutdown();
    }

    @Test
    void theyAreOnlyForAClientsOwnObjects() {
        assertThat(ClientCalls.of(buffer)).isNotNull();
        assertThat(ClientCalls.of(map)).isNotNull();
        assertThat(ClientCalls.of(member.getRingbuffer(name))).isNull();
        assertThat(ClientCalls.of(Decorated.of(client).getMap(name))).isNull();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "MapExecuteOnKeyCodec",
                "MapSetCodec",
                "RingbufferAddAllCodec",
                "MapReplaceIfSameCodec",
                "MapSetTtlCodec",
                "RingbufferReadManyCodec",
                "ReadResultSetImpl",
                "ClientInvocation",
                "ClientProxy",
                "HazelcastClientInstanceImpl",
                "ThreadUtil"
            })
    void theyAreNotForAVersionThatLacksAClass(String missing) throws Throwable {
        assertThat(callsWithout("NoSuchClass")).isNotNull();
        assertThat(callsWithout(missing)).isNull();
    }

    @Test
    void aReplaceComparesTheBytes() throws Exception {
        map.set(KEY, new byte[] {2});
        ClientCalls calls = ClientCalls.of(map);

        assertThat(calls.replace(KEY, new byte[] {3}, new byte[] {4}).get(1, MINUTES))
                .isFalse();
        assertThat(map.get(KEY)).containsExactly(2);
        assertThat(calls.replace(KEY, new byte[] {2}, new byte[] {4}).get(1, MINUTES))
                .isTrue();
        assertThat(map.get(KEY)).containsExactly(4);
    }

    @Test
    void aLifetimeIsSetOnlyOnAnEntryThatExists() throws Exception {
        ClientCalls calls = ClientCalls.of(map);
        assertThat(calls.setTtl(KEY, 600_000).get(1, MINUTES)).isFalse();

        map.set(KEY, new byte[] {2});

        assertThat(calls.setTtl(KEY, 600_000).get(1, MINUTES)).isTrue();
        assertThat(map.getEntryView(KEY).getTtl()).isEqualTo(600_000);
    }

    @Test
    void aReadWaitsForItsItemsAndGivesTheirSequences() throws Exception {
        buffer.add("skipped");
        buffer.add("anchor");
        Future<ReadResultSet<Object>> read = ClientCalls.of(buffer).readMany(1, 2, 10);
        assertThatThrownBy(() -> read.get(20, MILLISECONDS)).isInstanceOf(TimeoutException.class);

        buffer.add("next");

        ReadResultSet<Object> result = read.get(1, MINUTES);
        assertThat(result).containsExactly("anchor", "next");
        assertThat(result.getSequence(1)).isEqualTo(2);
    }

    /** On two cores, each asynchronous call of Hazelcast's API would start one. */
    @Test
    void aWriteStartsNoThread() {
        try (Managers managers = new Managers()) {
            Cache cache = managers.manager(client).getCache("rows");
            cache.put(0, "first");
            long before = ManagementFactory.getThreadMXBean().getTotalStartedThreadCount();

            for (int key = 0; key < 200; key++) {
                cache.put(key, "value");
                cache.evict(key);
            }

            assertThat(ManagementFactory.getThreadMXBean().getTotalStartedThreadCount() - before)
                    .isLessThan(150);
        }
    }

    @Test
    void aReadCanBeGivenUp() {
        Future<ReadResultSet<Object>> read = ClientCalls.of(buffer).readMany(0, 1, 10);

        read.cancel(false);

        assertThatThrownBy(() -> read.get(1, MINUTES)).isInstanceOf(CancellationException.class);
    }

    /** Loads the class anew, where one of Hazelcast's cannot be found. */
    private Object callsWithout(String simpleName) throws Throwable {
        ClassLoader loader = new OverridingClassLoader(getClass().getClassLoader()) {
            @Override
            protected boolean isEligibleForOverriding(String className) {
                return className.startsWith(ClientCalls.class.getName());
            }

            @Override
            protected Class<?> loadClass(String className, boolean resolve) throws ClassNotFoundException {
                if (className.endsWith("." + simpleName)) {
                    throw new ClassNotFoundException(className);
                }
                return super.loadClass(className, resolve);
            }
        };
        // Reflection would load the classes of all its methods.
        Class<?> type = loader.loadClass(ClientCalls.class.getName());
        return MethodHandles.privateLookupIn(type, MethodHandles.lookup())
                .findStatic(type, "of", MethodType.methodType(type, DistributedObject.class))
                .invoke(map);
    }
}
