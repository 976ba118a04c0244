package io.nearcache.options;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics.PreloadState;
import io.nearcache.ValueCodec;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.interceptor.SimpleKey;

@ExtendWith(OutputCaptureExtension.class)
class PreloaderTests {

    @RegisterExtension
    final Managers managers = new Managers();

    @TempDir
    Path directory;

    private final SteppedClock clock = managers.stopTime();

    @Test
    void afterARestartTheStoredKeysAreNearWithTheirCurrentValues(CapturedOutput output) throws IOException {
        NearCache before = preloading();
        List<Object> keys = new ArrayList<>(List.of(TimeUnit.DAYS, List.of(1), new SimpleKey("a", 1)));
        IntStream.range(0, 2500).forEach(keys::add);
        keys.forEach(key -> before.get(key, () -> "secret value"));
        managers.latest().close();
        NearCache other = managers.cache();
        other.put(0, "changed");
        other.evict(1);
        other.put("never near", "value");

        NearCache after = preloading();

        keys.remove((Object) 1);
        assertThat(keys).allMatch(after::hasNearCopy);
        assertThat(after.getStatistics().size()).isEqualTo(2502);
        assertThat(after.getStatistics().preloadedEntries()).isEqualTo(2502);
        assertThat(after.get(0, String.class)).isEqualTo("changed");
        assertThat(storedText()).isNotEmpty().doesNotContain("secret");
        assertThat(output).contains("preloaded 2502 of 2503 keys");
    }

    @Test
    void keysAreStoredOnSchedule() throws IOException {
        NearCache cache = preloading();
        cache.get("one", () -> "value");
        assertThat(keyFiles()).isEmpty();

        clock.advance(Duration.ofMinutes(1));
        eventually(() -> assertThat(storedText()).contains("one"));
        cache.get("two", () -> "value");

        clock.advance(Duration.ofMinutes(2));
        eventually(() -> assertThat(storedText()).contains("two"));
    }

    @Test
    void anUpdateMadeDuringThePreloadWins() {
        preloading().get("key", () -> "old");
        managers.latest().close();
        NearCache other = withCodec(null).getCache("rows");
        other.put("key", "old");
        Gate decoding = new Gate();
        NearCacheManager manager = withCodec(decoding);
        manager.configureDefaults(this::enable);
        NearCache cache = manager.getCache("rows");
        decoding.awaitArrival();

        other.put("key", "new");
        eventually(
                () -> assertThat(cache.getStatistics().invalidationsReceived()).isOne());
        decoding.open();

        awaitState(cache, PreloadState.DONE);
        assertThat(cache.get("key", String.class)).isEqualTo("new");
    }

    @Test
    void aDamagedFileGivesOneWarningAndAColdStartAndIsThenReplaced(CapturedOutput output) throws IOException {
        preloading().get("key", () -> "value");
        managers.latest().close();
        Files.writeString(keyFiles().get(0), "not ours");

        NearCache cold = managers.cache(this::enable);

        awaitState(cold, PreloadState.FAILED);
        assertThat(output.getAll()).containsOnlyOnce("starts cold");
        assertThat(cold.get("key", String.class)).isEqualTo("value");
        managers.latest().close();
        assertThat(preloading().hasNearCopy("key")).isTrue();
    }

    @Test
    void aDirectoryThatCannotBeWrittenGivesOneWarning(CapturedOutput output) throws IOException {
        directory = Files.createFile(directory.resolve("a file")).resolve("below");
        NearCache cache = managers.cache(this::enable);
        eventually(() -> assertThat(cache.getStatistics().preloadState()).isNotEqualTo(PreloadState.LOADING));
        cache.get("key", () -> "value");

        managers.latest().stop();
        managers.latest().start();
        managers.latest().close();

        assertThat(output.getAll().lines().filter(line -> line.contains("WARN") && line.contains("cold")))
                .hasSize(1);
    }

    private NearCache preloading() {
        NearCache cache = managers.cache(this::enable);
        awaitState(cache, PreloadState.DONE);
        return cache;
    }

    private NearCacheManager withCodec(Gate gate) {
        return managers.manager(sharedMember(), getClass().getClassLoader(), new HeldCodec(gate));
    }

    private void enable(NearCacheSettings.Builder settings) {
        settings.preloaderEnabled(true)
                .preloaderDirectory(directory)
                .preloaderStoreInitialDelay(Duration.ofMinutes(1))
                .preloaderStoreInterval(Duration.ofMinutes(2));
    }

    private static void awaitState(NearCache cache, PreloadState state) {
        eventually(() -> assertThat(cache.getStatistics().preloadState()).isEqualTo(state));
    }

    private String storedText() throws IOException {
        List<Path> files = keyFiles();
        return files.isEmpty() ? "" : Files.readString(files.get(0), ISO_8859_1);
    }

    private List<Path> keyFiles() throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.filter(file -> file.toString().endsWith(".keys")).toList();
        }
    }

    /** Holds the preloader between its read of the cluster and its install. */
    private record HeldCodec(Gate gate) implements ValueCodec {

        @Override
        public String name() {
            return "text";
        }

        @Override
        public byte[] encode(Object value) {
            return value.toString().getBytes(ISO_8859_1);
        }

        @Override
        public Object decode(byte[] bytes) {
            String value = new String(bytes, ISO_8859_1);
            return gate == null ? value : gate.pass(value);
        }
    }
}
