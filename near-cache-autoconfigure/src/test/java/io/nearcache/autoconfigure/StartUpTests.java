package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.autoconfigure.app.BatchJob;
import io.nearcache.autoconfigure.app.PlainApplication;
import io.nearcache.testing.ChildJvm;
import io.nearcache.testing.LoopbackProxy;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starts an application in its own JVM, whose class path holds no more than the starter and what a test adds. */
class StartUpTests {

    private static final String STARTER = "spring-(boot|boot-(autoconfigure|cache|hazelcast)|core|beans|aop|expression"
            + "|context|context-support)|hazelcast|hazelcast-spring|caffeine|fory-core|netty-(buffer|common)|jspecify"
            + "|commons-logging|logback-\\w+|slf4j-api|jul-to-slf4j|snakeyaml|micrometer-(observation|commons)"
            + "|context-propagation";

    @TempDir
    Path directory;

    @Test
    void withNoOptionalDependencyItCachesAndIsQuiet() throws IOException {
        String output = run("");

        assertThat(output).contains("loads: 2", "finished").containsOnlyOnce("joins nobody");
        assertThat(logOf(output))
                .filteredOn(line -> !line.contains("Java modular environment"))
                .satisfiesExactlyInAnyOrder(
                        line -> assertThat(line).contains("INFO", "joins nobody"),
                        line -> assertThat(line).contains("INFO", "under version"));
    }

    /** Each is alone with the starter, so the class path lacks all the others. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "spring-tx|cache-api",
                "reactor-core|reactive-streams|micrometer-core|HdrHistogram",
                "spring-boot-(actuator|actuator-autoconfigure|health)|spring-web"
            })
    @Tag("full")
    void withSomeOptionalDependenciesItCaches(String jars) throws IOException {
        assertThat(run(jars, "--nearcache.http.enabled=true")).contains("loads: 2", "finished");
    }

    @Test
    @Tag("full")
    void aClientThatCannotConnectSaysSoOnceAndWithNoStackTrace() throws IOException {
        try (LoopbackProxy nowhere = new LoopbackProxy()) {
            String output =
                    run("", "--nearcache.hazelcast.addresses=" + nowhere.address(), "--nearcache.remote-timeout=300ms");

            assertThat(output).contains("finished").doesNotContain("\tat ");
            assertThat(logOf(output)).hasSizeBetween(3, 4).noneMatch(line -> line.contains(" com.hazelcast"));
        }
    }

    @Test
    @Tag("full")
    void hazelcastsOwnLogCanBeTurnedOn() throws IOException {
        assertThat(run("", "--logging.level.com.hazelcast=info")).contains("is STARTED");
    }

    @Test
    void aMistakeIsReportedAsAFailureAnalysis() throws IOException {
        Files.writeString(directory.resolve("application.yml"), "nearcache:\n  defaults:\n    time-to-life: 5m\n");

        assertThat(run(""))
                .contains("APPLICATION FAILED TO START", "application.yml", "3:19", "'nearcache.defaults.time-to-live'")
                .doesNotContain("\tat ");
    }

    @Test
    @Tag("full")
    void aJobEndsWithItsLastThreadAndDeliversWhatItHasQueued() throws IOException {
        HazelcastInstance server = TestHazelcast.sharedMember();
        try (Managers managers = new Managers()) {
            NearCache cache = managers.cache();
            cache.put("key", "old");

            String output = run(
                    BatchJob.class,
                    "",
                    "--nearcache.hazelcast.addresses=" + TestHazelcast.addressOf(server),
                    "--nearcache.hazelcast.cluster-name=" + server.getConfig().getClusterName(),
                    "--nearcache.app-prefix=" + managers.latest().getSettings().appPrefix(),
                    "--nearcache.max-staleness=1h",
                    "--nearcache.invalidation.batch.max-delay=10m");

            assertThat(output).contains("finished", "status 0");
            assertThat(logOf(output)).noneMatch(line -> line.startsWith("WARN"));
            Awaitility.await()
                    .atMost(Duration.ofMinutes(1))
                    .until(() -> cache.getStatistics().invalidationsReceived() > 0);
            assertThat(cache.get("key")).isNull();
        }
    }

    @Test
    @Tag("full")
    void aJobWithAnEmbeddedMemberEndsWithTheStatusOfItsMain() throws IOException {
        assertThat(run(BatchJob.class, "", "--fail")).contains("finished", "status 1");
    }

    /** Returns every logged warning, and whatever else Near Cache and Hazelcast logged. */
    private static List<String> logOf(String output) {
        return output.lines()
                .filter(line -> line.matches("(WARN |ERROR |INFO io\\.nearcache|INFO com\\.hazelcast).*"))
                .filter(line -> !line.contains(PlainApplication.class.getName()))
                .toList();
    }

    private String run(String moreJars, String... arguments) throws IOException {
        return run(PlainApplication.class, moreJars, arguments);
    }

    /** Returns the exit status and the output. */
    private String run(Class<?> main, String moreJars, String... arguments) throws IOException {
        Path logging = Files.writeString(directory.resolve("logging.xml"), """
                <configuration>
                  <appender name="OUT" class="ch.qos.logback.core.ConsoleAppender">
                    <encoder><pattern>%level %logger %msg%n</pattern></encoder>
                  </appender>
                  <root level="INFO"><appender-ref ref="OUT"/></root>
                </configuration>
                """);
        List<String> command = new ArrayList<>(List.of(
                "-Dnearcache.remote-timeout=30s",
                "-Dlogging.config=" + logging,
                "-XX:TieredStopAtLevel=1",
                "-cp",
                classPathWith(moreJars),
                main.getName()));
        command.addAll(List.of(arguments));
        Path output = directory.resolve("output.txt");
        try (ChildJvm jvm = ChildJvm.start(output, command)) {
            return Awaitility.await().atMost(Duration.ofMinutes(3)).until(() -> endOf(jvm), Objects::nonNull);
        }
    }

    private static String endOf(ChildJvm jvm) throws IOException {
        try {
            jvm.checkAlive();
            return null;
        } catch (IllegalStateException e) {
            return e.getMessage();
        }
    }

    private static String classPathWith(String moreJars) {
        Pattern wanted = Pattern.compile("(" + STARTER + "|" + moreJars + ")-\\d.*\\.jar");
        return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .map(File::new)
                .filter(entry ->
                        entry.isDirectory() || wanted.matcher(entry.getName()).matches())
                .map(File::getAbsolutePath)
                .collect(Collectors.joining(File.pathSeparator));
    }
}
