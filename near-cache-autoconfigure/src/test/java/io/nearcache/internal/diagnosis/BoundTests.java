package io.nearcache.internal.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What is kept for an operator has a bound, and still finds what matters. */
class BoundTests {

    private static final KeyCodec KEYS = new KeyCodec();

    @Test
    void aBusyCacheDoesNotPushOutTheWritesOfAQuietOne() {
        LastWrites writes = new LastWrites(100_000);
        LastWrite write = new LastWrite(LastWrite.Kind.KEY, 1, 1, null);
        writes.put("quiet", KEYS.encode(1), write);

        IntStream.range(0, 50_000).forEach(key -> writes.put("busy", KEYS.encode(key), write));

        assertThat(writes.get("quiet", KEYS.encode(1))).isEqualTo(write);
        assertThat(writes.keysOf("busy")).hasSizeBetween(300, 500).contains(KEYS.encode(49_999));
    }

    @Test
    void aThinSampleFindsTheHottestKeys() {
        KeySample sample = new KeySample(key -> true);
        Random random = new Random(1);

        for (long read = 0, nanos = 0; read < 2_000_000; read++, nanos += 20 + random.nextInt(40)) {
            int dice = random.nextInt(100);
            sample.offer(dice < 30 ? -1 : dice < 45 ? -2 : random.nextInt(1_000_000), nanos);
        }

        assertThat(sample.hottest())
                .hasSize(10)
                .extracting(each -> each.thing().direct())
                .startsWith(-1, -2);
        assertThat(sample.hottest().get(0).count()).isBetween(450_000L, 750_000L);
        // A key that was read once or twice stands for thousands of reads.
        assertThat(sample.hottest().get(9).count()).isGreaterThan(1_000);
    }

    @Test
    void theLargestKeysAreThoseThatStillHaveAValue() {
        Set<Key> gone = new HashSet<>();
        KeySample sample = new KeySample(key -> !gone.contains(key));
        IntStream.range(0, 100).forEach(size -> sample.held(KEYS.encode(size), size));

        gone.add(KEYS.encode(99));

        assertThat(sample.largest())
                .extracting(TopCounts.Ranked::count)
                .startsWith(98L, 97L)
                .hasSize(9);
    }
}
