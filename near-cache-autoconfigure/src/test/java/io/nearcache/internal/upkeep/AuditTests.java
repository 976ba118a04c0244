package io.nearcache.internal.upkeep;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.testing.Background;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class AuditTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();

    @Test
    void itFindsAndRepairsAPlantedStaleCopy() {
        NearCache cache = managers.cache();
        plantStaleCopy(cache);

        eventually(() -> {
            clock.advance(Duration.ofMillis(100));
            assertThat(cache.getStatistics().staleEntries()).isOne();
        });

        assertThat(cache.get("key", String.class)).isEqualTo("new");
    }

    @Test
    void itKeepsToItsRateAndCanBeTurnedOff() {
        managers.configure(settings -> settings.auditSamplesPerMinute(7));
        NearCache audited = managers.cache();
        managers.configure(settings -> settings.auditEnabled(false));
        NearCache unaudited = managers.cache();
        for (NearCache cache : List.of(audited, unaudited)) {
            IntStream.range(0, 100).forEach(key -> cache.get(key, () -> key));
        }

        for (int minutes = 1; minutes <= 3; minutes++) {
            long expected = 7L * minutes;
            clock.advance(Duration.ofMinutes(1));
            eventually(
                    () -> assertThat(audited.getStatistics().auditedEntries()).isEqualTo(expected));
        }

        assertThat(unaudited.getStatistics().auditedEntries()).isZero();
    }

    @Test
    @Tag("full")
    void itFindsNothingInAHealthyRunUnderLoad() {
        try (Managers real = new Managers()) {
            // The audit gives an invalidation twice this time, so the run must outlast that to be able to fail.
            real.configure(
                    settings -> settings.remoteTimeout(Duration.ofSeconds(2)).auditSamplesPerMinute(60_000));
            List<NearCache> caches = List.of(real.cache(), real.cache());
            AtomicInteger version = new AtomicInteger();
            Deadline end = Deadline.in(Duration.ofSeconds(7));

            IntStream.range(0, 4)
                    .mapToObj(seed -> inBackground(() -> {
                        Random random = new Random(seed);
                        NearCache cache = caches.get(seed % 2);
                        for (int i = 0; i < 5_000_000 && !end.hasPassed(); i++) {
                            int key = random.nextInt(500);
                            switch (random.nextInt(20)) {
                                case 0 -> cache.put(key, version.incrementAndGet());
                                case 1 -> cache.evict(key);
                                default -> cache.get(key, version::incrementAndGet);
                            }
                        }
                        return null;
                    }))
                    .toList()
                    .forEach(Background::resultOf);

            assertThat(caches).extracting(NearCache::getStatistics).allSatisfy(statistics -> {
                assertThat(statistics.auditedEntries()).isPositive();
                assertThat(statistics.staleEntries()).isZero();
            });
        }
    }

    /** Changes the shared entry as a writer would that dies before its log record. */
    private static void plantStaleCopy(NearCache cache) {
        KeyCodec keys = new KeyCodec();
        cache.get("key", () -> "old");
        cache.put("other", "new");
        IMap<byte[], byte[]> map = sharedMember().getMap(cache.getMapName());
        map.set(keys.encode("key").bytes(), map.get(keys.encode("other").bytes()));
        assertThat(cache.get("key", String.class)).isEqualTo("old");
    }
}
