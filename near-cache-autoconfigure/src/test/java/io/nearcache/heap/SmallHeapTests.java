package io.nearcache.heap;

import static io.nearcache.testing.Ports.freePort;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcache.testing.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Floods applications that have the default settings, each in a JVM that ends at its first {@code OutOfMemoryError}. Large
 * values come to ten times the heap. Small ones take minutes for that, and do so with {@code -Dheap.floods=10}. Of their
 * rows only one runs, unless a pattern in {@code -Dheap.only} picks others.
 */
@Tag("full")
class SmallHeapTests {

    private static final int KB = 1024;
    private static final int MB = 1024 * KB;
    private static final int FLOODS_OF_SMALL_VALUES = Integer.getInteger("heap.floods", 1);
    private static final Duration PATIENCE = Duration.ofHours(1);

    private final List<ChildJvm> jvms = new ArrayList<>();

    @TempDir
    Path directory;

    @AfterEach
    void stop() {
        jvms.forEach(ChildJvm::close);
    }

    @Test
    void aLoneMemberOutlastsAFlood() throws IOException {
        flood(Role.LONE_MEMBER, 15, 200 * KB, 128, 3);
    }

    @ParameterizedTest
    @MethodSource
    void everyRoleOutlastsAFlood(Role role, int caches, int bytes) throws IOException {
        // Hazelcast takes 75 MB for 100 empty maps of 271 partitions.
        boolean manyPartitions = role == Role.EMBEDDED_MEMBER && caches > 1;
        int heapMegabytes = bytes > MB || manyPartitions ? 256 : 128;
        flood(role, caches, bytes, heapMegabytes, bytes > MB ? 10 : FLOODS_OF_SMALL_VALUES);
    }

    static Stream<Arguments> everyRoleOutlastsAFlood() {
        Pattern only = Pattern.compile(System.getProperty("heap.only", 5 * MB + "|LONE_MEMBER, 100,"));
        return Stream.of(5 * MB, KB)
                .flatMap(bytes -> Stream.of(Role.values())
                        .flatMap(role -> Stream.of(1, 100).map(caches -> Arguments.of(role, caches, bytes))))
                .filter(row -> only.matcher(List.of(row.get()).toString()).find());
    }

    private void flood(Role role, int caches, int bytes, int heapMegabytes, int floods) throws IOException {
        int values = (int) ((long) floods * heapMegabytes * MB / bytes);
        List<String> arguments = new ArrayList<>(
                List.of("--flood.caches=" + caches, "--flood.values=" + values, "--flood.bytes=" + bytes));
        if (role != Role.LONE_MEMBER) {
            int port = freePort();
            String cluster = "--nearcache.hazelcast.cluster-name=" + uniqueName();
            String members = "--nearcache.hazelcast.members=127.0.0.1:" + port;
            // A client's server keeps more than the client's heap, so that its evictions are not what saves the client.
            int peerMegabytes = role == Role.CLIENT ? 6 * heapMegabytes : heapMegabytes;
            run("peer", peerMegabytes, List.of(cluster, members, "--nearcache.hazelcast.port=" + port), "ready");
            arguments.addAll(
                    role == Role.CLIENT
                            ? List.of(cluster, members.replace(".members", ".addresses"))
                            : List.of(cluster, members, "--nearcache.hazelcast.port=" + freePort()));
        }

        String output = run("application", heapMegabytes, arguments, "clusterSize");

        System.out.println(List.of(role, caches, bytes, values) + " "
                + output.lines().filter(line -> line.startsWith("flood.")).toList());
        if (role != Role.LONE_MEMBER) {
            jvms.get(0).checkAlive();
        }
        assertThat(figure(output, "clusterSize")).isEqualTo(role == Role.EMBEDDED_MEMBER ? 2 : 1);
        assertThat(figure(output, "hotLoads")).isLessThan(values / 20);
        assertThat(figure(output, "nearHits")).isGreaterThan(values * 9L / 10);
        assertThat(figure(output, "lostAtOnce")).isLessThan(5);
    }

    private String run(String name, int heapMegabytes, List<String> arguments, String awaited) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                "-Xmx" + heapMegabytes + "m",
                "-XX:-UseSerialGC",
                "-XX:+UseG1GC",
                "-XX:+ExitOnOutOfMemoryError",
                // So that a busy machine is not taken for an outage.
                "-Dnearcache.remote-timeout=30s",
                "-Dnearcache.max-staleness=5m",
                "-cp",
                System.getProperty("java.class.path"),
                FloodApplication.class.getName()));
        command.addAll(arguments);
        Path output = directory.resolve(name + ".txt");
        ChildJvm jvm = ChildJvm.start(output, command);
        jvms.add(jvm);
        await().atMost(PATIENCE).until(() -> {
            jvm.checkAlive();
            return Files.readString(output).contains("flood." + awaited);
        });
        return Files.readString(output);
    }

    private static long figure(String output, String name) {
        Matcher figure = Pattern.compile("flood\\." + name + "=(\\d+)").matcher(output);
        assertThat(figure.find()).as(output).isTrue();
        return Long.parseLong(figure.group(1));
    }

    enum Role {
        CLIENT,
        LONE_MEMBER,
        EMBEDDED_MEMBER
    }
}
