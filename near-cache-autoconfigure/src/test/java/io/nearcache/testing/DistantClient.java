package io.nearcache.testing;

import static io.nearcache.testing.TestHazelcast.sharedMember;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import java.util.Map;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A client that reaches the shared member through a proxy. Register it before the {@link Managers} that use it. */
public final class DistantClient implements AfterEachCallback {

    private final LoopbackProxy link = new LoopbackProxy();
    private final HazelcastInstance client;

    public DistantClient() {
        String address = TestHazelcast.addressOf(sharedMember());
        link.forwardTo(address);
        client = HazelcastClient.newHazelcastClient(ProxiedClients.config(
                sharedMember().getConfig().getClusterName(), () -> Map.of(address, link.address())));
    }

    public LoopbackProxy link() {
        return link;
    }

    public HazelcastInstance instance() {
        return client;
    }

    @Override
    public void afterEach(ExtensionContext context) {
        link.restore();
        client.shutdown();
        link.close();
    }
}
