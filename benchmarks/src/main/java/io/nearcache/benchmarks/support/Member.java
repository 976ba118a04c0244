package io.nearcache.benchmarks.support;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.core.DistributedObject;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.server.HazelcastMemberStarter;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A Hazelcast member on loopback, in a JVM of its own whose class path is the Hazelcast jar. */
public final class Member implements AutoCloseable {

    private static final int HEAP_MEGABYTES = 1024;
    private static final String PORT_FILE = "ports/member";
    public static final String CLUSTER = "benchmarks";
    private static final String CONFIGURATION = """
            hazelcast:
              cluster-name: %s
              properties:
                hazelcast.phone.home.enabled: false
                hazelcast.socket.bind.any: false
                hazelcast.map.invalidation.batch.enabled: %s
              network:
                port:
                  port: 0
                interfaces:
                  enabled: true
                  interfaces: [127.0.0.1]
                join:
                  auto-detection:
                    enabled: false
                  multicast:
                    enabled: false
            """;

    private final ChildJvm jvm;
    private final int port;

    private Member(boolean batchesInvalidations, String classPath) {
        List<String> arguments = new ArrayList<>(Machine.heapOptions(HEAP_MEGABYTES));
        arguments.addAll(List.of("-Dhazelcast.config=member.yaml", "-Dprint.port=member"));
        arguments.addAll(List.of("-cp", classPath, HazelcastMemberStarter.class.getName()));
        jvm = new ChildJvm(
                arguments,
                Map.of("member.yaml", CONFIGURATION.formatted(CLUSTER, batchesInvalidations), PORT_FILE, ""));
        port = jvm.awaitPortIn(PORT_FILE);
    }

    /** Starts a member. Hazelcast's default is to batch the invalidations of its own near caches. */
    public static Member start(boolean batchesInvalidations) {
        return new Member(batchesInvalidations, hazelcastJar().toString());
    }

    /** Starts one that has all our jars, for a peer that runs code there. */
    public static Member startWithAllJars() {
        return new Member(true, ChildJvm.classPath());
    }

    /** Returns the configuration of a client that can reach this address and no other. */
    public static ClientConfig clientConfig(String address) {
        ClientConfig config = new ClientConfig().setClusterName(CLUSTER).setProperty("hazelcast.logging.type", "slf4j");
        config.getNetworkConfig().addAddress(address).getAutoDetectionConfig().setEnabled(false);
        config.getConnectionStrategyConfig().getConnectionRetryConfig().setClusterConnectTimeoutMillis(30_000);
        return config;
    }

    public int port() {
        return port;
    }

    public String address() {
        return "127.0.0.1:" + port;
    }

    public HazelcastInstance newClient() {
        return HazelcastClient.newHazelcastClient(clientConfig(address()));
    }

    /** Returns the CPU time of all its threads so far. */
    public Duration cpuTime() {
        return jvm.cpuTime();
    }

    /** Destroys all its maps and logs. */
    public void empty() {
        HazelcastInstance client = newClient();
        client.getDistributedObjects().forEach(DistributedObject::destroy);
        client.shutdown();
    }

    @Override
    public void close() {
        jvm.close();
    }

    private static Path hazelcastJar() {
        return Path.of(URI.create(HazelcastMemberStarter.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toString()));
    }
}
