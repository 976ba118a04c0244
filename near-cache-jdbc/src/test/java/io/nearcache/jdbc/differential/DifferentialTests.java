package io.nearcache.jdbc.differential;

import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcache.jdbc.differential.DifferentialRun.Counts;
import io.nearcache.testing.ChildJvm;
import io.nearcache.testing.Patch;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Set {@code differential.seeds} and {@code differential.first} for a longer run, or for one seed. */
class DifferentialTests {

    static final int WRITES = 80;

    @Test
    void onH2() {
        compare("H2", () -> "jdbc:h2:mem:" + uniqueName());
    }

    @Test
    @Tag("full")
    void onPostgresql() throws IOException {
        try (Server server = Server.postgresql()) {
            compare("PostgreSQL", server::newDatabase);
        }
    }

    @Test
    @Tag("full")
    void onMysql() throws IOException {
        try (Server server = Server.mysql()) {
            compare("MySQL", server::newDatabase);
        }
    }

    @ParameterizedTest
    @MethodSource("brokenRules")
    @Tag("full")
    void aBrokenRuleIsCaught(Patch patch, @TempDir Path directory) throws IOException {
        Path output = directory.resolve("output");
        try (var unused = ChildJvm.start(
                output,
                List.of(
                        "-cp",
                        patch.compileInto(directory) + File.pathSeparator + System.getProperty("java.class.path"),
                        DifferentialRun.class.getName(),
                        "20"))) {
            await().atMost(Duration.ofMinutes(10))
                    .until(() -> Files.readString(output).contains("Ended"));
        }
        assertThat(output).content().contains("Stale with seed");
    }

    static List<Patch> brokenRules() {
        return List.of(
                new Patch("Block.java", "join.isLeft() ? right : join.isRight() ? left : both", "both"),
                new Patch("Effects.java", "cascade(cascade, change, before)", "{}"),
                new Patch("KeyType.java", "Character.toLowerCase(text.charAt(i))", "text.charAt(i)"),
                new Patch("ResultShape.java", "showsAll(occurrence),", "true,"));
    }

    private static void compare(String name, Supplier<String> databases) {
        long first = Long.getLong("differential.first", 1);
        Counts counts = LongStream.range(first, first + Long.getLong("differential.seeds", 4))
                .mapToObj(seed -> new DifferentialRun(seed, databases.get()).run(WRITES))
                .reduce(Counts::plus)
                .orElseThrow();
        System.out.println(name + ": " + counts);

        // Neither writes that change nothing nor a cache that holds nothing would show anything.
        assertThat(counts.changed()).isGreaterThan(counts.compared() / 200);
        assertThat(counts.loaded()).isLessThan(counts.compared() * 3 / 4);
    }
}
