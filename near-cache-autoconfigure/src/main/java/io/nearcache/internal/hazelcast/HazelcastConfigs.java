package io.nearcache.internal.hazelcast;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.config.ClientConnectionStrategyConfig.ReconnectMode;
import com.hazelcast.client.properties.ClientProperty;
import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.spi.properties.ClusterProperty;
import com.hazelcast.spi.properties.HazelcastProperties;
import com.hazelcast.spi.properties.HazelcastProperty;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.ClientTuning;
import io.nearcache.internal.settings.MemberAddress;
import io.nearcache.internal.settings.Topology;
import java.util.List;
import java.util.Properties;
import java.util.UUID;

/** The configurations of the instances that Near Cache makes. */
public final class HazelcastConfigs {

    private static final long BACKUP_MARGIN_MILLIS = 2000;

    private HazelcastConfigs() {}

    /** A client that starts without its cluster, never waits for a reconnection, and never gives up. */
    public static ClientConfig client(Topology topology) {
        ClientConfig config = new ClientConfig().setClusterName(topology.clusterName());
        topology.clientAddresses().forEach(config.getNetworkConfig()::addAddress);
        config.getNetworkConfig().getAutoDetectionConfig().setEnabled(false);
        config.getConnectionStrategyConfig()
                .setAsyncStart(true)
                .setReconnectMode(ReconnectMode.ASYNC)
                .getConnectionRetryConfig()
                .setClusterConnectTimeoutMillis(-1)
                .setInitialBackoffMillis(100)
                .setMultiplier(1.5)
                .setMaxBackoffMillis(1000)
                .setJitter(0.2);
        config.setProperty("hazelcast.client.heartbeat.interval", "1000");
        config.setProperty("hazelcast.client.heartbeat.timeout", "10000");
        outlastCallers(topology, ClientProperty.OPERATION_BACKUP_TIMEOUT_MILLIS, config.getProperties());
        config.getMetricsConfig().setEnabled(false);
        return ClientTuning.apply(config);
    }

    /** A member that nobody can join by chance: its port and the name of its cluster are both unknown. */
    public static Config loneMember() {
        Config config = member("nearcache-" + UUID.randomUUID());
        config.getNetworkConfig().setPort(0).setPortAutoIncrement(false);
        bindLoopback(config, "127.0.0.1");
        // Partitions only serve to spread data over members, and each adds to the start and to every clear.
        config.setProperty("hazelcast.partition.count", "23");
        config.getMetricsConfig().setEnabled(false);
        return config;
    }

    public static Config clusteredMember(Topology topology) {
        List<MemberAddress> members = topology.members();
        Config config = member(topology.clusterName());
        config.getNetworkConfig().setPort(topology.port());
        members.forEach(
                member -> config.getNetworkConfig().getJoin().getTcpIpConfig().addMember(member.toString()));
        if (members.stream().allMatch(MemberAddress::isLoopback)) {
            bindLoopback(config, members.stream().allMatch(MemberAddress::isIpv6) ? "::1" : "127.0.0.1");
        }
        config.setProperty("hazelcast.heartbeat.interval.seconds", "2");
        config.setProperty("hazelcast.max.no.heartbeat.seconds", "20");
        // Members that are split serve each other's stale entries until they merge, by default for five minutes.
        config.setProperty("hazelcast.merge.first.run.delay.seconds", "10");
        config.setProperty("hazelcast.merge.next.run.delay.seconds", "10");
        config.setProperty("hazelcast.graceful.shutdown.max.wait", "20");
        outlastCallers(topology, ClusterProperty.OPERATION_BACKUP_TIMEOUT_MILLIS, config.getProperties());
        config.getMetricsConfig().getJmxConfig().setEnabled(false);
        return config;
    }

    private static Config member(String clusterName) {
        Config config = new Config().setClusterName(clusterName);
        config.setProperty("hazelcast.phone.home.enabled", "false");
        // Hazelcast's hook would stop the member while the manager still delivers its last writes.
        config.setProperty("hazelcast.shutdownhook.enabled", "false");
        config.setProperty("hazelcast.wait.seconds.before.join", "0");
        config.getJetConfig().setEnabled(false);

        JoinConfig join = config.getNetworkConfig().getJoin();
        join.getMulticastConfig().setEnabled(false);
        join.getAutoDetectionConfig().setEnabled(false);
        // With no members listed this joins nobody, and spares the warning that no join method is enabled.
        join.getTcpIpConfig().setEnabled(true);

        return ServerSettings.addTo(config);
    }

    /** Hazelcast reports a write as done once its backup is overdue, and a failover then loses it. No caller may see that. */
    private static void outlastCallers(Topology topology, HazelcastProperty backupTimeout, Properties properties) {
        long millis = NANOSECONDS.toMillis(Deadline.nanos(topology.remoteTimeout())) + BACKUP_MARGIN_MILLIS;
        if (millis > new HazelcastProperties(properties).getMillis(backupTimeout)) {
            properties.setProperty(backupTimeout.getName(), Long.toString(Math.min(millis, Integer.MAX_VALUE)));
        }
    }

    private static void bindLoopback(Config config, String address) {
        config.setProperty("hazelcast.socket.bind.any", "false");
        config.setProperty("hazelcast.local.localAddress", address);
    }
}
