package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.lang.management.ManagementFactory;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.statistics.Statistics;

@PropertyDefaults(tries = 500, edgeCases = EdgeCasesMode.NONE)
class CodecPropertyTests {

    private static final KeyCodec keys = new KeyCodec();
    private static final Values writer = Samples.values();
    private static final Values reader = Samples.values();

    @Property(seed = "1", tries = 30)
    void equalKeysAndOnlyThoseGiveEqualBytes(@ForAll("similarKeys") List<Object> similar) {
        List<Key> encoded = similar.stream().map(keys::encode).toList();
        int equalPairs = 0;
        for (int i = 0; i < similar.size(); i++) {
            for (int j = 0; j < i; j++) {
                boolean equal = similar.get(i).equals(similar.get(j));
                assertThat(encoded.get(i).equals(encoded.get(j))).isEqualTo(equal);
                equalPairs += equal ? 1 : 0;
            }
        }
        Statistics.collect(equalPairs > 50);
        Statistics.coverage(coverage -> coverage.check(true).count(count -> count > 5));
    }

    @Property(seed = "6", tries = 30)
    void objectsAreOneEntryExactlyWhenTheyAreEqual(@ForAll("ownEquals") List<Object> objects) {
        List<Key> encoded = objects.stream().map(keys::encode).toList();
        for (int i = 0; i < objects.size(); i++) {
            for (int j = 0; j < i; j++) {
                boolean equal = objects.get(i).equals(objects.get(j));
                assertThat(encoded.get(i).equals(encoded.get(j))).isEqualTo(equal);
                if (equal && objects.get(i) != objects.get(j)) {
                    assertThat(encoded.get(i).bytes()).isEqualTo(encoded.get(j).bytes());
                    Statistics.collect(encoded.get(i).isLocal());
                }
            }
        }
        Statistics.coverage(coverage -> {
            coverage.check(true).count(count -> count > 100);
            coverage.check(false).count(count -> count > 100);
        });
    }

    @Property(seed = "2")
    void bytesFindTheSameDirectKey(@ForAll("anyKey") Object key) {
        Key encoded = keys.encode(key);
        assertThat(keys.decode(encoded.bytes()).direct()).isEqualTo(encoded.direct());
        if (encoded.direct() != null) {
            assertThat(encoded.direct()).isSameAs(key);
            assertThat(KeyCodec.mayBeDirect(key)).isTrue();
        }
        coverBoth(encoded.direct() != null);
    }

    @Property(seed = "3", tries = 3000)
    void damagedKeysAreDirectOnlyIfCanonical(@ForAll("damagedKey") byte[] bytes) {
        Key key = keys.decode(bytes);
        assertThat(keys.text(key)).isNotNull();
        if (key.direct() != null) {
            assertThat(keys.encode(key.direct())).isEqualTo(key);
        }
        coverBoth(key.direct() != null);
    }

    @Property(seed = "4")
    void valuesComeBackEqual(@ForAll("anyValue") Object value) {
        Value encoded = writer.encode(value);
        assertThat(reader.decode(encoded.payload()).object()).isEqualTo(value);
        assertThat(writer.copy(encoded.payload())).isEqualTo(value);
        assertThat(writer.copy(writer.strip(encoded))).isEqualTo(value);
        coverBoth(encoded.immutable());
    }

    @Property(seed = "5", tries = 1000)
    void damagedValuesAreReadOrUnreadableAndAllocateLittle(@ForAll("damagedValue") byte[] payload) {
        coverBoth(isReadWithLittleHeap(payload));
        assertThat(reader.decode(writer.encode(Samples.order()).payload()).object())
                .isEqualTo(Samples.order());
    }

    /** The bound leaves room for a new Fory and its compiler, and is far below any length that the tests forge. */
    static boolean isReadWithLittleHeap(byte[] payload) {
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = threads.getCurrentThreadAllocatedBytes();
        boolean read = true;
        try {
            reader.decode(payload);
        } catch (UnreadableException unreadable) {
            assertThat(unreadable.getMessage()).doesNotContain("OutOfMemoryError");
            read = false;
        }
        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(48 << 20);
        return read;
    }

    private static void coverBoth(boolean outcome) {
        Statistics.collect(outcome);
        Statistics.coverage(coverage -> {
            coverage.check(true).count(count -> count > 5);
            coverage.check(false).count(count -> count > 5);
        });
    }

    @Provide
    Arbitrary<List<Object>> similarKeys() {
        return Generators.keys(Generators.fewLeaves(), 2).list().ofSize(150);
    }

    @Provide
    Arbitrary<List<Object>> ownEquals() {
        return Generators.withOwnEquals(2).list().ofSize(200);
    }

    @Provide
    Arbitrary<Object> anyKey() {
        return Generators.keys(Generators.leaves(), 2);
    }

    @Provide
    Arbitrary<byte[]> damagedKey() {
        Arbitrary<Object> flat = Generators.keys(Generators.leaves(), 0);
        return Generators.damaged(
                Arbitraries.oneOf(flat, anyKey()).map(key -> keys.encode(key).bytes()));
    }

    @Provide
    Arbitrary<Object> anyValue() {
        return Generators.nested(Generators.leaves(), 3, 4);
    }

    @Provide
    Arbitrary<byte[]> damagedValue() {
        return Generators.damaged(anyValue().map(value -> writer.encode(value).payload()));
    }
}
