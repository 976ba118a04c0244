package io.nearcache.testing;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.config.ClientConnectionStrategyConfig.ReconnectMode;
import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import java.util.UUID;

/** Configurations of real members and clients that stay on loopback and join nobody by chance. */
public final class TestHazelcast {

    private static HazelcastInstance shared;

    private TestHazelcast() {}

    /** Returns one member for the whole test run. Keep tests apart with {@link #uniqueName()}, and never stop it. */
    public static synchronized HazelcastInstance sharedMember() {
        if (shared == null) {
            shared = Hazelcast.newHazelcastInstance(memberConfig(uniqueName()));
        }
        return shared;
    }

    /** Returns a name that no other test uses, for a cluster, prefix or cache. */
    public static String uniqueName() {
        return "t" + UUID.randomUUID().toString().replace("-", "").substring(0, 12);
    }

    /** Returns the configuration of a lone member on a free port. */
    public static Config memberConfig(String clusterName) {
        Config config = new Config().setClusterName(clusterName);
        config.setProperty("hazelcast.phone.home.enabled", "false");
        config.setProperty("hazelcast.socket.bind.any", "false");
        // A socket that is bound first can be given the port of the killed member that it is about to call. It then
        // connects to itself, and its member takes that address for its own from then on.
        config.setProperty("hazelcast.socket.client.bind", "false");
        config.setProperty("hazelcast.logging.type", "slf4j");
        config.getMetricsConfig().setEnabled(false);
        config.getNetworkConfig().setPort(0).getInterfaces().setEnabled(true).addInterface("127.0.0.1");
        JoinConfig join = config.getNetworkConfig().getJoin();
        join.getMulticastConfig().setEnabled(false);
        join.getAutoDetectionConfig().setEnabled(false);
        return config;
    }

    /** Returns the configuration of a client that talks to this one address, and reconnects for ever. */
    public static ClientConfig clientConfig(String clusterName, String address) {
        ClientConfig config = new ClientConfig().setClusterName(clusterName);
        config.setProperty("hazelcast.logging.type", "slf4j");
        config.getMetricsConfig().setEnabled(false);
        config.getNetworkConfig().addAddress(address).getAutoDetectionConfig().setEnabled(false);
        config.getConnectionStrategyConfig()
                .setReconnectMode(ReconnectMode.ASYNC)
                .getConnectionRetryConfig()
                .setInitialBackoffMillis(50)
                .setMaxBackoffMillis(200);
        return config;
    }

    /** Returns the host and port of a member. */
    public static String addressOf(HazelcastInstance member) {
        return "127.0.0.1:" + member.getCluster().getLocalMember().getAddress().getPort();
    }
}
