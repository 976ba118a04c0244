package io.nearcache.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.ValueCodec;
import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.codec.value.fory.ForyPool;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.springframework.cache.support.NullValue;

class PayloadFormatTests {

    private static final String ORDER = """
            0102a00108666f72792d312e360328696f2e6e65617263616368652e696e7465726e616c2e636f6465632e53616d706c6573
            244c696e65faba214e31847dc829696f2e6e65617263616368652e696e7465726e616c2e636f6465632e53616d706c657324
            4f7264657267307756eca1fead2a696f2e6e65617263616368652e696e7465726e616c2e636f6465632e53616d706c657324
            537461747573ef2a09e36b4bdeeaff1d22049274082a26875821da69011100472690d9922d02f4270c821404764063d64973
            ae88c910ff0c416461ff01000000000000000200000000000000ffcf050c02ff6f02040207cfff14736b752d3004ff6f0204
            0207d0ff14736b752d3106ff6f02040207d1ff14736b752d3208ff6f02040207d2ff14736b752d330aff6f02040207d3ff14
            736b752d34ff00f153650000000000000000ff01
            """;
    private static final String SHARED = """
            01033a08666f72792d312e360127696f2e6e65617263616368652e696e7465726e616c2e636f6465632e53616d706c657324
            426f784d215d158a4f4b0d00ce02091d22049274082a26875821da69011100472690d9922d02f4270c821204f64063d64973
            a175c00000c8030100d10108040200200c04241506a9342c1402340a49a20049cc01ff6a010815046100bf001514656e2d47
            42fdfdfe01
            """;

    private static final Values values = Samples.values();
    private static volatile CyclicBarrier barrier;

    record Meeting(int number) {
        Meeting {
            try {
                if (barrier != null) {
                    barrier.await(2, TimeUnit.MINUTES);
                }
            } catch (Exception failure) {
                throw new IllegalStateException(failure);
            }
        }
    }

    record Text(String name, Function<byte[], Object> decoder) implements ValueCodec {

        @Override
        public byte[] encode(Object value) {
            return ((String) value).getBytes(UTF_8);
        }

        @Override
        public Object decode(byte[] bytes) {
            return decoder.apply(bytes);
        }
    }

    /** The same bytes are expected of every JDK, which is what lets one read the entries of another. */
    @Test
    void goldenBytes() {
        Box shared = new Box(
                Collections.unmodifiableList(List.of(Set.of(1), Map.of("a", 2L).keySet(), Locale.UK)));
        assertThat(values.encode(new byte[] {7}).payload()).isEqualTo(new byte[] {1, 0, 7});
        assertGolden("\u00e9", "0101c3a9");
        assertGolden(Samples.order(), ORDER);
        assertGolden(List.of(shared, shared), SHARED);
        assertThat(custom("t", bytes -> "").encode("a").payload()).isEqualTo(new byte[] {1, 4, 1, 't', 'a'});
    }

    @Test
    void anotherVersionOrKindIsUnreadable() {
        for (byte[] payload : List.of(new byte[] {1}, new byte[] {2, 1, 'a'}, new byte[] {1, 9, 'a'})) {
            assertThatExceptionOfType(UnreadableException.class).isThrownBy(() -> values.decode(payload));
        }
    }

    @Test
    void aCustomCodecReplacesFory() {
        Values text = custom("text", bytes -> new String(bytes, UTF_8) + "!");
        byte[] payload = text.encode("a").payload();
        assertThat(text.decode(payload).object()).isEqualTo("a!");
        assertThat(text.decode(payload).immutable()).isTrue();
        assertThat(text.encode(NullValue.INSTANCE)).isSameAs(Value.NULL);
        assertThat(text.copy(payload)).isEqualTo("a!");
        assertThat(custom("text", bytes -> new ArrayList<>()).decode(payload).immutable())
                .isFalse();
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> text.encode(1))
                .withMessageContainingAll("java.lang.Integer", "text", "ClassCastException");
    }

    @Test
    void codecsDoNotReadEachOthersEntries() {
        List<Values> codecs = List.of(values, custom("text", bytes -> ""), custom("text-2", bytes -> ""));
        for (Values writer : codecs) {
            byte[] payload = writer.encode("a").payload();
            codecs.stream().filter(reader -> reader != writer).forEach(reader -> assertThatExceptionOfType(
                            UnreadableException.class)
                    .isThrownBy(() -> reader.decode(payload))
                    .withMessageContaining("another codec"));
        }
    }

    @Test
    void whateverACodecThrowsIsUnreadableAndIsNotQuoted() {
        for (Error error : List.of(new StackOverflowError("secret"), new NoClassDefFoundError("secret"))) {
            Values failing = custom("text", bytes -> {
                throw error;
            });
            byte[] payload = failing.encode("a").payload();
            assertThatExceptionOfType(UnreadableException.class)
                    .isThrownBy(() -> failing.decode(payload))
                    .withMessageNotContaining("secret");
            assertThatExceptionOfType(UnreadableException.class).isThrownBy(() -> failing.copy(payload));
        }
    }

    @Test
    void moreThreadsThanEnginesCopyAtOnce() throws Exception {
        int threads = ForyPool.SLOTS + 2;
        List<Callable<Object>> copies = new ArrayList<>();
        for (int i = 0; i < threads; i++) {
            byte[] payload = values.encode(List.of(new Meeting(i), i)).payload();
            copies.add(() -> ((List<?>) values.copy(payload)).get(1));
        }
        ExecutorService executor = Executors.newFixedThreadPool(threads);
        barrier = new CyclicBarrier(threads);
        try {
            List<Future<Object>> results = executor.invokeAll(copies);
            for (int i = 0; i < threads; i++) {
                assertThat(results.get(i).get()).isEqualTo(i);
            }
        } finally {
            barrier = null;
            executor.shutdownNow();
        }
    }

    private static void assertGolden(Object value, String lines) {
        String hex = lines.replace("\n", "");
        assertThat(HexFormat.of().formatHex(values.encode(value).payload())).isEqualTo(hex);
        assertThat(Samples.values().decode(HexFormat.of().parseHex(hex)).object())
                .isEqualTo(value);
    }

    private static Values custom(String name, Function<byte[], Object> decoder) {
        return new Values(new Text(name, decoder), Samples.class.getClassLoader(), List.of(), Samples.MAX_BYTES);
    }
}
