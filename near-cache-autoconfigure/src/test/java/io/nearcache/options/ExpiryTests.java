package io.nearcache.options;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.map.IMap;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExpiryTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();

    @Test
    void timeToLiveEndsBothTiersExactlyBelowASecond() {
        NearCache cache = managers.cache(settings -> settings.timeToLive(Duration.ofMillis(30_300)));
        NearCache other = managers.cache();
        cache.get("key", () -> "first");

        clock.advance(Duration.ofMillis(30_297));
        assertThat(cache.hasNearCopy("key")).isTrue();
        assertThat(other.get("key", String.class)).isEqualTo("first");

        clock.advance(Duration.ofMillis(3));
        assertThat(other.get("key"))
                .as("a near copy never outlives its shared entry")
                .isNull();
        assertThat(cache.get("key", () -> "second")).isEqualTo("second");
    }

    @Test
    void aReaderAppliesItsOwnShorterTimeToLiveWithoutDroppingTheWritersCopy() {
        NearCache writer = managers.cache();
        NearCache reader = managers.cache(settings -> settings.timeToLive(Duration.ofMinutes(1)));
        writer.get("key", () -> "first");

        clock.advance(Duration.ofMinutes(1));

        assertThat(reader.get("key", () -> "second")).isEqualTo("second");
        assertThat(writer.get("key", String.class)).isEqualTo("first");
    }

    @Test
    void aLongerRemoteTimeToLiveLetsTheNearCopyExpireAlone() {
        NearCache cache = managers.cache(
                settings -> settings.timeToLive(Duration.ofMinutes(1)).remoteTimeToLive(Duration.ofMinutes(5)));
        cache.get("key", () -> "first");

        clock.advance(Duration.ofMinutes(1));
        assertThat(cache.hasNearCopy("key")).isFalse();
        assertThat(cache.get("key", () -> "second")).isEqualTo("first");

        clock.advance(Duration.ofMinutes(4));
        assertThat(cache.get("key", () -> "second")).isEqualTo("second");
    }

    @Test
    void sharedEntriesLiveAnHourUnlessTheyAreLeftToTheServer() {
        NearCache usual = managers.cache();
        NearCache unlimited = managers.cache(settings -> settings.remoteTimeToLive(Duration.ZERO));
        usual.put("usual", "value");
        IMap<byte[], byte[]> map = sharedMember().getMap(usual.getMapName());
        unlimited.put("unlimited", "value");
        eventually(() -> assertThat(serverTtl(map, "usual")).isEqualTo(Duration.ofSeconds(3601)));
        assertThat(serverTtl(map, "unlimited")).isGreaterThan(Duration.ofDays(10_000));

        clock.advance(Duration.ofHours(1));

        assertThat(unlimited.get("usual")).isNull();
        assertThat(unlimited.get("unlimited")).isNotNull();
    }

    @Test
    void maxIdleDropsOnlyTheNearCopy() {
        NearCache cache = managers.cache(settings -> settings.maxIdle(Duration.ofMillis(500)));
        cache.get("key", () -> "first");

        for (int i = 0; i < 3; i++) {
            clock.advance(Duration.ofMillis(400));
            assertThat(cache.hasNearCopy("key")).isTrue();
            cache.get("key");
        }
        clock.advance(Duration.ofMillis(500));

        assertThat(cache.hasNearCopy("key")).isFalse();
        assertThat(cache.get("key", String.class)).isEqualTo("first");
    }

    @Test
    void expiredCopiesAreSweptThoughNobodyReads() {
        NearCache cache = managers.cache(settings -> settings.timeToLive(Duration.ofMinutes(1)));
        cache.get("key", () -> "value");
        assertThat(cache.getStatistics().size()).isOne();

        clock.advance(Duration.ofSeconds(65));

        eventually(() -> assertThat(cache.getStatistics().expirations()).isOne());
        assertThat(cache.getStatistics().size()).isZero();
    }

    @Test
    void theNearTierKeepsToItsSizeAndTheRestIsServedRemotely() {
        NearCache cache = managers.cache(settings -> settings.evictionSize(10));
        IntStream.range(0, 100).forEach(key -> cache.get(key, () -> key));

        eventually(() -> assertThat(cache.getStatistics().size()).isEqualTo(10));
        assertThat(IntStream.range(0, 100))
                .allMatch(key -> cache.get(key, Integer.class).equals(key));
    }

    private static Duration serverTtl(IMap<byte[], byte[]> map, String key) {
        return Duration.ofMillis(
                map.getEntryView(new KeyCodec().encode(key).bytes()).getTtl());
    }
}
