package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.Samples.Link;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.codec.value.graph.ValueGraph;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ValueLimitTests {

    private static final Values writer = Samples.values();

    @Test
    void nestingHasALimit() {
        Object deepest = Samples.nested(ValueGraph.MAX_DEPTH);
        assertThat(writer.decode(writer.encode(deepest).payload()).object()).isInstanceOf(Link.class);
        assertPastLimit(writer, new Box(deepest), "nested more than 512");
        assertPastLimit(writer, Samples.nested(1_000_000), "nested more than 512");
    }

    @Test
    void sizeHasALimit() {
        Values small = Samples.values(1000);
        assertThat(small.encode(new byte[998]).payload()).hasSize(1000);
        for (Object value : List.of(new byte[999], "\u20ac".repeat(400), Collections.nCopies(200, Math.PI))) {
            assertPastLimit(small, value, "max-value-size");
            byte[] payload = writer.encode(value).payload();
            assertThatExceptionOfType(UnreadableException.class).isThrownBy(() -> small.decode(payload));
        }
    }

    @Test
    void largeValuesOfSmallObjectsAreWithinTheHeapBudget() {
        List<Object> value = new ArrayList<>();
        for (int i = 0; i < 100_000; i++) {
            value.add(new LinkedHashMap<>());
        }
        assertThat(writer.decode(writer.encode(value).payload()).object()).isEqualTo(value);
    }

    @Test
    @Tag("full")
    void limitsHoldUnderASmallHeapAndNothingIsPrinted(@TempDir Path directory) throws Exception {
        Path output = directory.resolve("output");
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx48m",
                        "-XX:+ExitOnOutOfMemoryError",
                        "-XX:TieredStopAtLevel=1",
                        Runtime.version().feature() < 24
                                ? "-Xshare:auto"
                                : "--add-opens=java.base/java.lang.invoke=ALL-UNNAMED",
                        "-cp",
                        System.getProperty("java.class.path"),
                        SmallHeap.class.getName())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
            assertThat(Files.readAllLines(output)).containsExactly("true", "true", "true", "true", "true");
        } finally {
            process.destroyForcibly();
        }
    }

    static final class SmallHeap {

        public static void main(String[] arguments) {
            Values values = Samples.values();
            values.warmUp();
            values.encode(Samples.order());
            for (Object value : List.of(
                    Collections.nCopies(Integer.MAX_VALUE, 1),
                    Collections.nCopies(10_000, "x".repeat(1 << 20)),
                    Collections.nCopies(10_000_000, Math.PI),
                    Collections.nCopies(5_000_000, new UUID(1, 2)),
                    Samples.nested(100_000))) {
                try {
                    values.encode(value);
                } catch (UncacheableException refusal) {
                    System.out.println(refusal.pastLimit());
                }
            }
        }
    }

    private static void assertPastLimit(Values values, Object value, String message) {
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> values.encode(value))
                .withMessageContaining(message)
                .matches(UncacheableException::pastLimit);
    }
}
