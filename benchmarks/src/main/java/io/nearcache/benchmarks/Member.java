package io.nearcache.benchmarks;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.core.DistributedObject;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.server.HazelcastMemberStarter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.springframework.util.FileSystemUtils;

/** A Hazelcast member on loopback, in a JVM of its own whose class path is the Hazelcast jar. */
final class Member implements AutoCloseable {

    private static final int HEAP_MEGABYTES = 1024;
    static final String CLUSTER = "benchmarks";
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

    private final Path directory;
    private final Process process;
    private final Thread shutdownHook = new Thread(this::kill);
    private final String address;

    private Member(boolean batchesInvalidations) throws IOException {
        directory = Files.createTempDirectory("benchmark-member");
        Path portFile = Files.createDirectory(directory.resolve("ports")).resolve("member");
        Files.writeString(directory.resolve("member.yaml"), CONFIGURATION.formatted(CLUSTER, batchesInvalidations));
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(Machine.heapOptions(HEAP_MEGABYTES));
        command.addAll(List.of("-Dhazelcast.config=member.yaml", "-Dprint.port=member"));
        command.addAll(List.of("-cp", hazelcastJar().toString(), HazelcastMemberStarter.class.getName()));
        process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("member.log").toFile())
                .start();
        Runtime.getRuntime().addShutdownHook(shutdownHook);
        Waits.until(
                "the member's start",
                () -> !process.isAlive() || portFile.toFile().length() > 0);
        if (!process.isAlive()) {
            throw new IllegalStateException("The member ended:\n" + Files.readString(directory.resolve("member.log")));
        }
        address = "127.0.0.1:" + Files.readString(portFile).strip();
    }

    /** Starts a member. Hazelcast's default is to batch the invalidations of its own near caches. */
    static Member start(boolean batchesInvalidations) {
        try {
            return new Member(batchesInvalidations);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Returns the configuration of a client that can reach this address and no other. */
    static ClientConfig clientConfig(String address) {
        ClientConfig config = new ClientConfig().setClusterName(CLUSTER).setProperty("hazelcast.logging.type", "slf4j");
        config.getNetworkConfig().addAddress(address).getAutoDetectionConfig().setEnabled(false);
        config.getConnectionStrategyConfig().getConnectionRetryConfig().setClusterConnectTimeoutMillis(30_000);
        return config;
    }

    String address() {
        return address;
    }

    HazelcastInstance newClient() {
        return HazelcastClient.newHazelcastClient(clientConfig(address));
    }

    /** Returns the CPU time of all its threads so far. */
    Duration cpuTime() {
        return process.info().totalCpuDuration().orElseThrow();
    }

    /** Destroys all its maps and logs. */
    void empty() {
        HazelcastInstance client = newClient();
        client.getDistributedObjects().forEach(DistributedObject::destroy);
        client.shutdown();
    }

    @Override
    public void close() {
        kill();
        Runtime.getRuntime().removeShutdownHook(shutdownHook);
    }

    private void kill() {
        process.destroyForcibly().onExit().join();
        FileSystemUtils.deleteRecursively(directory.toFile());
    }

    private static Path hazelcastJar() {
        return Path.of(URI.create(HazelcastMemberStarter.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toString()));
    }
}
