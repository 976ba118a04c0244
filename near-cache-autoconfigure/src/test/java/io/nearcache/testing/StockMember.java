package io.nearcache.testing;

import static org.awaitility.Awaitility.await;

import com.hazelcast.core.server.HazelcastMemberStarter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.springframework.util.FileSystemUtils;

/** A member in a JVM of its own, whose class path holds the Hazelcast jar and nothing else. */
public final class StockMember implements AutoCloseable {

    private static final String CONFIGURATION = """
            hazelcast:
              cluster-name: "%s"
              metrics:
                enabled: false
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
                  tcp-ip:
                    enabled: true
                    member-list: [%s]
            %s
            """;

    private final Path directory;
    private final ChildJvm jvm;
    private final String address;

    private StockMember(String clusterName, List<String> peers, String settings)
            throws IOException, URISyntaxException {
        directory = Files.createTempDirectory("stock-member");
        Path portFile = Files.createDirectory(directory.resolve("ports")).resolve("member");
        List<String> quotedPeers = peers.stream().map(peer -> '"' + peer + '"').toList();
        Files.writeString(
                directory.resolve("member.yaml"),
                CONFIGURATION.formatted(clusterName, String.join(", ", quotedPeers), settings.indent(2)));
        Path jar = Path.of(HazelcastMemberStarter.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        jvm = ChildJvm.start(
                directory.resolve("member.log"),
                List.of(
                        "-Dhazelcast.phone.home.enabled=false",
                        "-Dhazelcast.socket.bind.any=false",
                        "-Dhazelcast.socket.client.bind=false",
                        "-Dhazelcast.wait.seconds.before.join=0",
                        "-Dhazelcast.config=member.yaml",
                        "-Dprint.port=member",
                        "-cp",
                        jar.toString(),
                        HazelcastMemberStarter.class.getName()));
        try {
            await("the member's start").atMost(Duration.ofMinutes(3)).until(() -> {
                jvm.checkAlive();
                return Files.exists(portFile) && Files.readString(portFile).endsWith("\n");
            });
            address = "127.0.0.1:" + Files.readString(portFile).strip();
        } catch (IOException | RuntimeException e) {
            jvm.close();
            throw e;
        }
    }

    /** Starts a lone member on a free loopback port, and waits until it takes clients. */
    public static StockMember start(String clusterName) {
        return start(clusterName, List.of(), "");
    }

    /** Starts a member with these further settings in YAML, and waits until it has joined those at these addresses. */
    public static StockMember start(String clusterName, List<String> peers, String settings) {
        try {
            return new StockMember(clusterName, peers, settings);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Returns the host and port. */
    public String address() {
        return address;
    }

    /** Returns the process, to freeze it. */
    public ChildJvm jvm() {
        return jvm;
    }

    /** Kills the member, which gets no chance to hand over its data. */
    @Override
    public void close() {
        jvm.close();
        FileSystemUtils.deleteRecursively(directory.toFile());
    }
}
