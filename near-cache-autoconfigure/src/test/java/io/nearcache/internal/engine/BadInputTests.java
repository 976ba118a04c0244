package io.nearcache.internal.engine;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.internal.serialization.impl.HeapData;
import com.hazelcast.map.IMap;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.NearCache;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.unit.DataSize;

@ExtendWith(OutputCaptureExtension.class)
class BadInputTests {

    private static final byte[] KEY = new KeyCodec().encode("key").bytes();

    @RegisterExtension
    final Managers managers = new Managers();

    static List<Named<Function<byte[], Object>>> damage() {
        return List.of(
                Named.of("empty", entry -> new byte[0]),
                Named.of("cut short", entry -> Arrays.copyOf(entry, entry.length - 1)),
                Named.of("one bit flipped", entry -> {
                    entry[entry.length - 6] ^= 1;
                    return entry;
                }),
                Named.of("a string", entry -> "somebody's text"),
                Named.of("an object of an unknown serializer", entry -> unknownObject()));
    }

    @ParameterizedTest
    @MethodSource("damage")
    void aDamagedOrForeignEntryIsACountedMissAndIsReplaced(Function<byte[], Object> damage) {
        NearCache cache = managers.cache();
        cache.put("key", "value");
        IMap<byte[], Object> map = sharedMember().getMap(cache.getMapName());
        Object damaged = damage.apply((byte[]) map.get(KEY));

        map.set(KEY, damaged);
        assertThat(cache.get("key")).isNull();
        assertThat(cache.getStatistics().unreadableEntries()).isOne();
        assertThat(cache.<String, String>getAll(List.of("key"), keys -> Map.of("key", "bulk")))
                .containsValue("bulk");

        map.set(KEY, damaged);
        cache.dropNearCopies();
        assertThat(cache.get("key", () -> "loaded")).isEqualTo("loaded");
        assertThat(managers.cache().get("key", String.class)).isEqualTo("loaded");

        map.set(KEY, damaged);
        assertThat(cache.evictIfPresent("key")).isFalse();
        assertThat(map.size()).isZero();
    }

    @ParameterizedTest
    @MethodSource("damage")
    void aDamagedOrForeignLogRecordDropsTheNearCopiesAndKeepsTheEntriesUnusedForALeaseTime(
            Function<byte[], Object> damage) throws Exception {
        SteppedClock clock = managers.stopTime();
        NearCache cache = managers.cache();
        cache.get("key", () -> "value");
        Ringbuffer<Object> log = managers.log(sharedMember());

        log.add(damage.apply((byte[]) log.readOne(0)));

        eventually(() -> assertThat(cache.hasNearCopy("key")).isFalse());
        managers.settle();
        assertThat(cache.get("key")).isNull();
        assertThat(managers.latest().getStatus().problems())
                .singleElement()
                .asString()
                .contains("log is lost");
        clock.advance(managers.latest().getSettings().leaseTime());
        assertThat(cache.get("key", String.class)).isEqualTo("value");
        managers.cache().put("key", "new");
        eventually(() -> assertThat(cache.get("key", String.class)).isEqualTo("new"));
    }

    @Test
    void aResultThatCannotBeEncodedIsReturnedWithOneWarning(CapturedOutput output) {
        NearCache cache = managers.cache();
        Job job = new Job("secret value", Thread.currentThread());

        assertThat(cache.get("secret key", () -> job)).isSameAs(job);
        assertThat(cache.get("secret key", () -> job)).isSameAs(job);

        assertThat(cache.getStatistics().uncacheableResults()).isEqualTo(2);
        assertThat(output.getAll())
                .containsOnlyOnce("Cache \"rows\" does not cache a value of " + Job.class.getName())
                .doesNotContain("secret");
    }

    @Test
    void aPutOfSuchAValueIsAnEvict() {
        NearCache cache = managers.cache();
        cache.get("key", () -> "old");

        cache.put("key", new Job("name", Thread.currentThread()));

        assertThat(cache.get("key")).isNull();
    }

    @Test
    void keysAndValuesPastTheirLimitsGoUncachedWithAWarning(CapturedOutput output) {
        managers.configure(settings -> settings.maxValueSize(DataSize.ofKilobytes(1)));
        NearCache cache = managers.cache();
        String large = "secret".repeat(20_000);
        cache.put("key", "old");

        cache.put("key", large);
        cache.put(large, "value");
        cache.evict(large);

        assertThat(cache.get("key", () -> large)).isEqualTo(large);
        assertThat(cache.get(large, () -> "loaded")).isEqualTo("loaded");
        assertThat(resultOf(cache.retrieve(large, () -> CompletableFuture.completedFuture("loaded"))))
                .isEqualTo("loaded");
        assertThat(cache.<String, String>getAll(List.of(large), keys -> Map.of(large, "loaded")))
                .containsValue("loaded");
        assertThat(cache.get("key")).isNull();
        assertThat(cache.get(large)).isNull();
        assertThat(output.getAll())
                .containsOnlyOnce("cache a key")
                .containsOnlyOnce("cache a value")
                .doesNotContain("secret");
    }

    @Test
    void aBulkLoaderThatReturnsNullIsToldWhatToReturn() {
        NearCache cache = managers.cache();

        assertThatThrownBy(() -> cache.getAll(List.of("key"), keys -> null)).hasMessageContaining("empty map");
    }

    @Test
    void aValueOfAnotherTypeThanTheRequiredOneIsAnErrorThatDoesNotShowIt() {
        NearCache cache = managers.cache();
        cache.put("key", "secret");

        assertThatIllegalStateException()
                .isThrownBy(() -> cache.get("key", Integer.class))
                .withMessageContaining("java.lang.Integer")
                .withMessageNotContaining("secret");
    }

    // Hazelcast's form of an object: a partition hash, the id of its serializer, and its bytes.
    private static Object unknownObject() {
        return new HeapData(ByteBuffer.allocate(12).putInt(0).putInt(4711).array());
    }

    record Job(String name, Thread worker) {}
}
