package io.nearcache.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.JsonPath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.test.util.TestSocketUtils;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestClientException;

/** The profiles a and b as a user runs them, in two JVMs, but on free ports and in a folder of their own. */
final class TwoInstances implements AutoCloseable {

    private final List<Integer> ports = Stream.generate(TestSocketUtils::findAvailableTcpPort)
            .distinct()
            .limit(4)
            .toList();
    private final List<Process> processes = new ArrayList<>();

    void start() throws IOException {
        Path folder = Files.createTempDirectory(Path.of("target"), "instances");
        start(folder, "a", 0);
        start(folder, "b", 1);
    }

    String urlOfA() {
        return url(0);
    }

    String urlOfB() {
        return url(1);
    }

    private String url(int index) {
        return "http://127.0.0.1:" + ports.get(index) + "/";
    }

    private void start(Path folder, String profile, int index) throws IOException {
        Path log = folder.resolve(profile + ".log");
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx512m",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        SampleApplication.class.getName(),
                        "--spring.profiles.active=" + profile,
                        "--server.port=" + ports.get(index),
                        "--info.instance.peer-port=" + ports.get(1 - index),
                        "--nearcache.hazelcast.port=" + ports.get(2 + index),
                        "--nearcache.hazelcast.members=127.0.0.1:" + ports.get(2) + ",127.0.0.1:" + ports.get(3),
                        // A starved machine must not look like an outage.
                        "--nearcache.remote-timeout=30s",
                        "--nearcache.max-staleness=60s")
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        processes.add(process);
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        await("the start that " + log + " records")
                .atMost(Duration.ofMinutes(3))
                .failFast("the instance ended, see " + log, () -> !process.isAlive())
                .ignoreExceptionsInstanceOf(RestClientException.class)
                .untilAsserted(() -> {
                    String overview = RestClient.create(url(index))
                            .get()
                            .uri("actuator/nearcache")
                            .retrieve()
                            .body(String.class);
                    assertThat(JsonPath.<Boolean>read(overview, "trusted")).isTrue();
                    assertThat(JsonPath.<Integer>read(overview, "topology.clusterSize"))
                            .isEqualTo(index + 1);
                });
    }

    @Override
    public void close() {
        processes.forEach(process -> process.destroyForcibly().onExit().join());
    }
}
