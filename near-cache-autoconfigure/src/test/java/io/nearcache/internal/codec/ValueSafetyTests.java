package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.codec.value.fory.ForyEngine;
import io.nearcache.internal.codec.value.fory.ForyPool;
import io.nearcache.internal.codec.value.graph.AllowedClasses;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.EventObject;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.apache.fory.Fory;
import org.junit.jupiter.api.Test;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;

/** What bytes from the cluster can and cannot make a reader do. */
class ValueSafetyTests {

    private static final AtomicInteger built = new AtomicInteger();
    private static final Values writer = Samples.values();

    record Outsider(int number) {
        Outsider {
            built.incrementAndGet();
        }
    }

    record Holder(Outsider outsider) {}

    record FirstRead(Outsider outsider) {}

    @Test
    void aClassOutsideTheAllowedSetIsNeverBuilt() {
        for (Object value : List.of(new Outsider(1), List.of(new Outsider(1)), new Outsider[] {new Outsider(1)})) {
            byte[] payload = writer.encode(value).payload();
            assertNotBuilt(allowing("io.nearcache.internal.code"), payload);
            assertNotBuilt(allowing("io.nearcache.internal.code"), withoutClassTable(payload));
        }
    }

    @Test
    void norIsOneThatAnAllowedClassDeclares() {
        byte[] payload = writer.encode(new Holder(new Outsider(1))).payload();
        AllowedClasses allowed = new AllowedClasses(List.of());
        allowed.admit(Holder.class.getName());
        byte[] body = Arrays.copyOfRange(payload, bodyStart(payload), payload.length);
        int before = built.get();
        assertThatExceptionOfType(RuntimeException.class)
                .isThrownBy(() -> new ForyEngine(
                                getClass().getClassLoader(), allowed, new ValueClasses(), PayloadFormat.TREE, true)
                        .read(body, 0))
                .withStackTraceContaining("Outsider is not allowed");
        assertThat(built).hasValue(before);
    }

    @Test
    void aRefusalWhileForyCompilesLeavesTheClassUsable() {
        AllowedClasses allowed = new AllowedClasses(List.of());
        allowed.admit(FirstRead.class.getName());
        ForyPool pool = new ForyPool(() ->
                new ForyEngine(getClass().getClassLoader(), allowed, new ValueClasses(), PayloadFormat.TREE, true));
        byte[] body = forge(new byte[0], unguardedFory(), new FirstRead(null));
        assertThatExceptionOfType(RuntimeException.class)
                .isThrownBy(() -> pool.read(body, 0))
                .withStackTraceContaining("Outsider is not allowed");

        pool.write(new byte[0], new FirstRead(null));
        assertThat(pool.read(body, 0)).isEqualTo(new FirstRead(null));
    }

    @Test
    void aClassIsAllowedByAParentPackageOrOnceWrittenHere() {
        Holder holder = new Holder(new Outsider(1));
        byte[] payload = writer.encode(holder).payload();
        assertThat(allowing("io.nearcache").decode(payload).object()).isEqualTo(holder);

        Values reader = allowing();
        assertNotBuilt(reader, payload);
        reader.encode(new Holder(new Outsider(2)));
        assertThat(reader.decode(payload).object()).isEqualTo(holder);
    }

    @Test
    void springDataPagesNeedNoSetting() {
        for (Object page : List.of(
                new PageImpl<>(List.of("a"), PageRequest.of(0, 1, Sort.by("a")), 2), new PageImpl<>(List.of("a")))) {
            assertThat(allowing().decode(writer.encode(page).payload()).object())
                    .isEqualTo(page);
        }
    }

    @Test
    void noSettingAllowsTheJdksOtherClassesOrLambdas() {
        Fory unguarded = unguardedFory();
        byte[] number = writer.encode(1).payload();
        byte[] head = Arrays.copyOf(number, bodyStart(number));
        Values reader = allowing("java", "io");
        Supplier<String> lambda = (Supplier<String> & Serializable) () -> "a";

        assertThat(reader.decode(forge(head, unguarded, 7)).object()).isEqualTo(7);
        for (Object value : List.of(new StringJoiner(","), new EventObject(""), lambda)) {
            byte[] payload = forge(head, unguarded, value);
            assertThatExceptionOfType(UnreadableException.class)
                    .isThrownBy(() -> reader.decode(payload))
                    .withMessageMatching(".*not (a value|values).*");
        }
    }

    @Test
    void aForgedLengthAllocatesLittleWhereverItStands() {
        Object value = List.of(
                "a",
                new byte[1],
                new long[1],
                new String[1],
                new HashMap<>(Map.of(1, new ArrayList<>(List.of(1)))),
                new ArrayBlockingQueue<>(1),
                new BitSet(),
                BigInteger.TEN.pow(20),
                new BigDecimal("100000000000000000000.5"),
                EnumSet.of(TimeUnit.DAYS));
        byte[] payload = writer.encode(value).payload();
        assertThat(CodecPropertyTests.isReadWithLittleHeap(payload)).isTrue();
        for (int at = 0; at < payload.length; at++) {
            CodecPropertyTests.isReadWithLittleHeap(Generators.forgeLength(payload, at));
        }
    }

    @Test
    void norDoesOneInAnExactPayload() {
        byte[] payload = writer.encode(ValueCompatibilityTests.exactSample()).payload();
        assertThat(CodecPropertyTests.isReadWithLittleHeap(payload)).isTrue();
        for (int at = 0; at < payload.length; at++) {
            CodecPropertyTests.isReadWithLittleHeap(Generators.forgeLength(payload, at));
        }
    }

    private static void assertNotBuilt(Values reader, byte[] payload) {
        int before = built.get();
        assertThatExceptionOfType(UnreadableException.class)
                .isThrownBy(() -> reader.decode(payload))
                .withMessageContainingAll(ValueSafetyTests.class.getName(), "allowed-packages");
        assertThat(built).hasValue(before);
    }

    private static byte[] withoutClassTable(byte[] payload) {
        byte[] number = writer.encode(1).payload();
        return ByteWriter.join(
                Arrays.copyOf(number, bodyStart(number)),
                Arrays.copyOfRange(payload, bodyStart(payload), payload.length));
    }

    private static Fory unguardedFory() {
        return Fory.builder()
                .withXlang(false)
                .withCompatible(false)
                .withClassVersionCheck(false)
                .registerGuavaTypes(false)
                .withCodegen(false)
                .withJdkClassSerializableCheck(false)
                .requireClassRegistration(false)
                .build();
    }

    /** Fory's first byte holds its options, which our payloads leave out. */
    private static byte[] forge(byte[] head, Fory fory, Object value) {
        byte[] bytes = fory.serialize(value);
        return ByteWriter.join(head, Arrays.copyOfRange(bytes, 1, bytes.length));
    }

    private static int bodyStart(byte[] payload) {
        ByteReader in = new ByteReader(payload, PayloadFormat.PREFIX);
        return in.count() + in.position();
    }

    private static Values allowing(String... packages) {
        return new Values(null, Samples.class.getClassLoader(), List.of(packages), Samples.MAX_BYTES);
    }
}
