package io.nearcache.internal.remote;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.ringbuffer.ReadResultSet;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.testing.TestHazelcast;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

class ClientRingReadsTests {

    private static final HazelcastInstance member = TestHazelcast.sharedMember();
    private static final HazelcastInstance client = HazelcastClient.newHazelcastClient(
            TestHazelcast.clientConfig(member.getConfig().getClusterName(), TestHazelcast.addressOf(member)));

    private final String name = TestHazelcast.uniqueName();
    private final Ringbuffer<Object> buffer = client.getRingbuffer(name);

    @AfterAll
    static void disconnect() {
        client.shutdown();
    }

    @Test
    void theyWorkForAClientOfThisVersionAndNotForAMember() {
        assertThat(ClientRingReads.work(buffer)).isTrue();
        assertThat(ClientRingReads.work(member.getRingbuffer(name))).isFalse();
    }

    @Test
    void aReadWaitsForItsItemsAndGivesTheirSequences() throws Exception {
        buffer.add("skipped");
        buffer.add("anchor");
        Future<ReadResultSet<Object>> read = ClientRingReads.begin(buffer, 1, 2, 10);
        assertThatThrownBy(() -> read.get(20, MILLISECONDS)).isInstanceOf(TimeoutException.class);

        buffer.add("next");

        ReadResultSet<Object> result = read.get(1, MINUTES);
        assertThat(result).containsExactly("anchor", "next");
        assertThat(result.getSequence(1)).isEqualTo(2);
    }

    @Test
    void aReadCanBeGivenUp() {
        Future<ReadResultSet<Object>> read = ClientRingReads.begin(buffer, 0, 1, 10);

        read.cancel(false);

        assertThatThrownBy(() -> read.get(1, MINUTES)).isInstanceOf(CancellationException.class);
    }
}
