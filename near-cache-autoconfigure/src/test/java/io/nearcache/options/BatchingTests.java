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

        IntStream.range(0, 10).forEach(writer::evict);
        assertThat(records()).isEqualTo(before + 2);
        assertThat(managers.latest().getStatus().pendingWrites()).isEqualTo(2);
        awaitReceived(8);

        managers.latest().close();
        assertThat(records()).isEqualTo(before + 3);
        awaitReceived(10);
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
                    IntStream.range(0, 100).forEach(writer::evict);
                    return null;
                }))
                .toList()
                .forEach(Background::resultOf);

        awaitReceived(1600);
        assertThat(records() - before).matches(count -> enabled ? count < 1600 : count == 1600);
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
