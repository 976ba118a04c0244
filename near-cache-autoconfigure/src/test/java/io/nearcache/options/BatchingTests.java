package io.nearcache.options;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.testing.Background;
import io.nearcache.testing.Managers;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BatchingTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache reader = managers.cache();

    @Test
    void aHeldBatchGoesOutWhenItIsFullAndAtShutdown() {
        managers.configure(
                settings -> settings.invalidationBatchSize(4).invalidationBatchMaxDelay(Duration.ofHours(1)));
        NearCache writer = managers.cache();
        long before = records();

        IntStream.range(0, 4).forEach(writer::evict);
        awaitReceived(4);
        eventually(
                () -> assertThat(managers.latest().getStatus().pendingWrites()).isZero());
        long afterFirst = records();
        IntStream.range(4, 6).forEach(writer::evict);

        assertThat(managers.latest().getStatus().pendingWrites()).isEqualTo(2);
        assertThat(records()).isEqualTo(afterFirst).isGreaterThan(before);
        managers.latest().close();
        awaitReceived(6);
    }

    @Test
    void aHeldEvictGoesOutOnceItsWriterAsksForTheKey() {
        managers.configure(settings -> settings.invalidationBatchMaxDelay(Duration.ofHours(1)));
        NearCache writer = managers.cache();
        reader.get("key", () -> "old");

        writer.evict("key");

        assertThat(writer.get("key", () -> "new")).isEqualTo("new");
        eventually(() -> assertThat(reader.get("key", String.class)).isEqualTo("new"));
    }

    @Test
    void aHeldBatchGoesOutAfterItsDelay() {
        managers.configure(settings -> settings.invalidationBatchMaxDelay(Duration.ofMillis(50)));
        NearCache writer = managers.cache();

        writer.evict("one");
        awaitReceived(1);
        writer.evict("two");
        awaitReceived(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void concurrentWritesShareRecordsUnlessBatchingIsOff(boolean enabled) {
        managers.configure(settings -> settings.invalidationBatchEnabled(enabled));
        NearCache writer = managers.cache();
        long before = records();

        IntStream.range(0, 16)
                .mapToObj(thread -> inBackground(() -> {
                    IntStream.range(0, 100).forEach(key -> writer.evict(100 * thread + key));
                    return null;
                }))
                .toList()
                .forEach(Background::resultOf);

        awaitReceived(1600);
        managers.settle();
        // An evict has three notices.
        assertThat(records() - before).matches(count -> enabled ? count < 1600 : count == 3 * 1600);
    }

    @Test
    void aFillAppendsNothing() {
        long before = records();

        reader.get("key", () -> "value");

        assertThat(records()).isEqualTo(before);
    }

    private long records() {
        return managers.log(sharedMember()).tailSequence();
    }

    private void awaitReceived(int count) {
        eventually(
                () -> assertThat(reader.getStatistics().invalidationsReceived()).isEqualTo(count));
    }
}
