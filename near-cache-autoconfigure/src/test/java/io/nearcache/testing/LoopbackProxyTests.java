package io.nearcache.testing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

class LoopbackProxyTests {

    @Test
    void aClientHasNoWayPastTheProxy() throws Exception {
        HazelcastInstance member = TestHazelcast.sharedMember();
        String address = TestHazelcast.addressOf(member);
        try (LoopbackProxy proxy = new LoopbackProxy().forwardTo(address)) {
            HazelcastInstance client = HazelcastClient.newHazelcastClient(
                    ProxiedClients.config(member.getConfig().getClusterName(), () -> Map.of(address, proxy.address())));
            try {
                String name = TestHazelcast.uniqueName();
                member.getMap(name).set("key", "value");
                IMap<String, String> map = await().atMost(Duration.ofMinutes(1))
                        .ignoreExceptions()
                        .until(() -> client.getMap(name), found -> found.containsKey("key"));

                proxy.freeze();
                CompletableFuture<String> late = map.getAsync("key").toCompletableFuture();
                assertThatExceptionOfType(TimeoutException.class).isThrownBy(() -> late.get(300, MILLISECONDS));
                proxy.restore();
                assertThat(late.get(1, MINUTES)).isEqualTo("value");

                proxy.cut();
                await().during(Duration.ofSeconds(1))
                        .atMost(Duration.ofMinutes(1))
                        .until(() -> member.getClientService().getConnectedClients().stream()
                                .noneMatch(connected -> client.getName().equals(connected.getName())));
                proxy.restore();
                await().atMost(Duration.ofMinutes(1)).ignoreExceptions().until(() -> map.containsKey("key"));
            } finally {
                client.shutdown();
            }
        }
    }
}
