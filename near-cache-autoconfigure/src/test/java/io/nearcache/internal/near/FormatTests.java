package io.nearcache.internal.near;

import static io.nearcache.internal.near.TestStore.key;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** How keys and values are held. */
class FormatTests {

    @AutoClose
    private final NearStores stores = TestStore.stores(TestStore.MB);

    @ParameterizedTest
    @CsvSource({"OBJECT, true, true", "AUTO, true, false", "BINARY, false, false", "NATIVE, false, false"})
    void formatDecidesWhatIsShared(InMemoryFormat format, boolean sharesImmutable, boolean sharesMutable) {
        TestStore near = store(format);
        Object immutable = "text";
        Object mutable = new ArrayList<>(List.of("one"));
        near.put("immutable", immutable);
        near.put("mutable", mutable);
        assertThat(near.get("immutable")).isEqualTo(immutable);
        assertThat(near.get("mutable")).isEqualTo(mutable);
        assertThat(near.get("immutable") == immutable).isEqualTo(sharesImmutable);
        assertThat(near.get("mutable") == mutable).isEqualTo(sharesMutable);
        assertThat(stores.nativeMemoryUsed() > 0).isEqualTo(format == InMemoryFormat.NATIVE);
    }

    @ParameterizedTest
    @EnumSource(names = {"AUTO", "BINARY", "NATIVE"})
    void changingAValueOrAHitDoesNotChangeTheCopy(InMemoryFormat format) {
        TestStore near = store(format);
        byte[] value = {1, 2};
        near.put("a", value);
        value[0] = 9;
        ((byte[]) near.get("a"))[1] = 9;
        assertThat(near.get("a")).isEqualTo(new byte[] {1, 2});
    }

    @Test
    void aCopyDoesNotHoldTheListOfItsClasses() {
        TestStore near = store(InMemoryFormat.NATIVE);
        Value value = TestStore.VALUES.encode(new Paint(Colour.RED));

        near.put("a", value);

        assertThat(near.get("a")).isEqualTo(value.object());
        assertThat(stores.nativeMemoryUsed()).isLessThan(value.payload().length - 64);
    }

    @Test
    void sharedByteArrayIsNotTakenForAPayload() {
        TestStore near = store(InMemoryFormat.OBJECT);
        byte[] value = {1, 2};
        near.put("a", value);
        assertThat(near.get("a")).isSameAs(value);
    }

    @ParameterizedTest
    @EnumSource(names = {"AUTO", "BINARY", "NATIVE"})
    void unreadableCopyIsDroppedAndMissed(InMemoryFormat format) {
        TestStore near = store(format);
        Value damaged = TestStore.VALUES.encode(new ArrayList<>(List.of("one")));
        Arrays.fill(damaged.payload(), (byte) 0x7F);
        assertThat(near.put("a", damaged)).isTrue();
        assertThat(near.store.getDirect("a", near.now, true)).isNull();
        assertThat(near.store.size()).isZero();
        assertThat(stores.nativeMemoryUsed()).isZero();
    }

    @Test
    void serializeKeysHoldsAKeyOnlyByItsBytes() {
        for (boolean serializeKeys : new boolean[] {false, true}) {
            TestStore near = new TestStore(stores, NearCacheSettings.builder().serializeKeys(serializeKeys));
            near.put("a", "one");
            assertThat(near.store.getDirect("a", near.now, true) == null).isEqualTo(serializeKeys);
            assertThat(near.get("a")).isEqualTo("one");
        }
    }

    @Test
    void changingAKeyDoesNotMoveItsCopy() {
        TestStore near = store(InMemoryFormat.AUTO);
        List<String> key = new ArrayList<>(List.of("a"));
        near.put(key, "one");
        key.add("b");
        assertThat(near.get(key)).isNull();
        assertThat(near.get(new ArrayList<>(List.of("a")))).isEqualTo("one");
        near.store.invalidate(key(List.of("a")));
        assertThat(near.store.size()).isZero();
    }

    /** A preloaded key has no direct form until the application has used its class. */
    @Test
    void copyInstalledBeforeItsKeyWasDirectIsStillOneCopy() {
        TestStore near = store(InMemoryFormat.AUTO);
        Key early = new KeyCodec().decode(key(Colour.RED).bytes());
        assertThat(early.direct()).isNull();
        Runnable preload = () -> near.store.install(
                early, () -> true, TestStore.VALUES.encode("one"), null, near.now, near.now + (1L << 40), false);

        preload.run();
        assertThat(near.get(Colour.RED)).isEqualTo("one");
        near.store.invalidate(key(Colour.RED));
        assertThat(near.store.size()).isZero();

        preload.run();
        near.put(Colour.RED, "two");
        assertThat(near.store.getDirect(Colour.RED, near.now, true).get()).isEqualTo("two");
        assertThat(near.store.size()).isOne();
    }

    @Test
    void remoteOnlyKeepsNothing() {
        TestStore near = new TestStore(stores, NearCacheSettings.builder().mode(Mode.REMOTE_ONLY));
        assertThat(near.put("a", "one")).isFalse();
        assertThat(near.get("a")).isNull();
    }

    @ParameterizedTest
    @EnumSource
    void hitOnASharedObjectAllocatesNothing(EvictionPolicy policy) {
        TestStore near = new TestStore(
                stores,
                NearCacheSettings.builder()
                        .evictionPolicy(policy)
                        .evictionSize(2)
                        .maxIdle(Duration.ofHours(1)));
        near.fill("k", 2, "value");
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        int hits = 0;
        long before = 0;
        for (int i = 0; i < 200_000; i++) {
            if (i == 100_000) {
                before = threads.getCurrentThreadAllocatedBytes();
            }
            hits += near.store.getDirect("k1", near.now + i, true) == null ? 0 : 1;
        }
        // Linking and compiling allocate a little. One object in every hundred hits would be more.
        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(16_000);
        assertThat(hits).isEqualTo(200_000);
    }

    private TestStore store(InMemoryFormat format) {
        return new TestStore(stores, NearCacheSettings.builder().inMemoryFormat(format));
    }

    private record Paint(Colour colour) {}

    private enum Colour {
        RED
    }
}
