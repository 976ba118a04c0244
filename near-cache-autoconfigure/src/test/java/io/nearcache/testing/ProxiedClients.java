package io.nearcache.testing;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.cluster.Address;
import com.hazelcast.spi.discovery.DiscoveryNode;
import com.hazelcast.spi.discovery.SimpleDiscoveryNode;
import com.hazelcast.spi.discovery.integration.DiscoveryService;
import io.nearcache.internal.remote.link.ClientTuning;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Configures clients that reach each member only through its {@link LoopbackProxy}. Giving a client the proxy's address is
 * not enough: it learns the members' own addresses, and goes straight to them.
 */
public final class ProxiedClients {

    private ProxiedClients() {}

    /**
     * Returns the configuration of a client that starts without the cluster, and reconnects for ever.
     *
     * @param routes the address of each member's proxy by the member's own, asked for anew when one is missing
     */
    public static ClientConfig config(String clusterName, Supplier<Map<String, String>> routes) {
        ClientConfig config = TestHazelcast.clientConfig(clusterName, "127.0.0.1");
        config.getNetworkConfig().getAddresses().clear();
        config.getConnectionStrategyConfig().setAsyncStart(true);
        config.setProperty("hazelcast.discovery.enabled", "true");
        config.setProperty("hazelcast.discovery.public.ip.enabled", "true");
        config.getNetworkConfig().getDiscoveryConfig().setDiscoveryServiceProvider(settings -> new Routes(routes));
        // Tuned as the starter's client is. The other tests' clients are not, like an application's own.
        return ClientTuning.apply(config);
    }

    private record Routes(Supplier<Map<String, String>> routes) implements DiscoveryService {

        @Override
        public Iterable<DiscoveryNode> discoverNodes() {
            return routes.get().entrySet().stream()
                    .<DiscoveryNode>map(
                            route -> new SimpleDiscoveryNode(address(route.getKey()), address(route.getValue())))
                    .toList();
        }

        @Override
        public void start() {}

        @Override
        public void destroy() {}

        @Override
        public Map<String, String> discoverLocalMetadata() {
            return Map.of();
        }

        private static Address address(String hostAndPort) {
            String[] parts = hostAndPort.split(":", 2);
            return new Address(new InetSocketAddress(parts[0], Integer.parseInt(parts[1])));
        }
    }
}
