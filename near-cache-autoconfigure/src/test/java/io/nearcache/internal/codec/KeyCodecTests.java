package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.Samples.Line;
import io.nearcache.internal.codec.Samples.Link;
import io.nearcache.internal.codec.Samples.Status;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.key.KeyFormat;
import java.io.File;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.MonthDay;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.util.StringUtils;

@SuppressWarnings({"JdkObsolete", "JavaUtilDate"}) // Old types are keys too.
class KeyCodecTests {

    private static final ZonedDateTime OVERLAP = ZonedDateTime.of(2024, 10, 27, 2, 30, 0, 0, ZoneId.of("Europe/Paris"));

    private final KeyCodec codec = new KeyCodec();

    record Tenant(String name, long id) {}

    record Caseless(String name) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Caseless that && name.equalsIgnoreCase(that.name);
        }

        @Override
        public int hashCode() {
            return name.length();
        }
    }

    record Prefixed(String name) {
        Prefixed {
            name = "id-" + name;
        }
    }

    static class Query {
        final String text;
        transient int visits;

        Query(String text, int visits) {
            this.text = text;
            this.visits = visits;
        }
    }

    static final class PagedQuery extends Query {
        final int page;

        PagedQuery(String text, int page) {
            super(text, 0);
            this.page = page;
        }
    }

    static final class Marker {}

    @Test
    void goldenBytes() {
        assertThat(hex("a\u00e9\ud83d")).isEqualTo("011003" + "61" + "e901" + "bdb003");
        assertThat(hex(42L)).isEqualTo("0111023432");
        assertThat(hex(new SimpleKey(1, null, true))).isEqualTo("010303" + "120131" + "00" + "150474727565");
        assertThat(hex(Map.of("b", List.of(), "a", Set.of(2, 1))))
                .isEqualTo("010602" + "0702100161" + "0502120131120132" + "0702100162" + "0400");
        assertThat(hex(DayOfWeek.MONDAY)).isEqualTo("010113" + ascii("java.time.DayOfWeek") + "06" + ascii("MONDAY"));
        assertThat(hex(new Box(Optional.of(new Object[] {new int[] {7}}))))
                .isEqualTo("010227" + ascii(Box.class.getName()) + "0107" + ascii("content") + "0801" + "0901" + "0a02"
                        + ascii("[I") + "01120137");
    }

    @Test
    void goldenScalars() throws Exception {
        Stream<Object> scalars = Stream.concat(
                directScalars().stream(),
                Stream.of(
                        OVERLAP,
                        OVERLAP.getZone(),
                        new Date(5),
                        URI.create("A://B:01/c%2f?d#e"),
                        String.class,
                        Object.class.getMethod("toString"),
                        StandardCharsets.UTF_8,
                        new File("a"),
                        Path.of("a"),
                        new byte[] {1}));
        assertThat(scalars.map(scalar -> codec.encode(scalar).bytes())
                        .map(bytes -> bytes[1] + " " + new String(bytes, 3, bytes[2], StandardCharsets.US_ASCII))
                        .collect(Collectors.joining(", ")))
                .isEqualTo("16 1, 17 1, 18 1, 19 1, 20 1, 21 true, 22 1, 23 0x1.0p0, 24 0x1.0p0, 25 1, 26 1.0, "
                        + "27 00000000-0000-0001-0000-000000000002, 28 2024-10-27T00:30:00Z, 29 2024-10-27, 30 02:30, "
                        + "31 2024-10-27T02:30, 32 2024-10-27T02:30+02:00, 33 02:30+02:00, 34 PT-1M-30S, 35 P1D, 36 1, "
                        + "37 2024-10, 38 --10-27, 39 EUR, 40 en-GB, 41 2024-10-27T02:30+02:00[Europe/Paris], "
                        + "42 Europe/Paris, 43 5, 44 a://b:1/c%2F?d#e, 45 java.lang.String, "
                        + "46 public java.lang.String java.lang.Object.toString(), 47 UTF-8, 48 a, 49 file:a, 50 AQ==");
    }

    @Test
    void equalKeysAreOneEntry() {
        List<String> shared = List.of("x");
        assertSame(
                List.of(1, 2),
                new LinkedList<>(List.of(1, 2)),
                Arrays.asList(0, 1, 2).subList(1, 3));
        assertSame(new LinkedHashSet<>(List.of("b", "a")), new TreeSet<>(Set.of("a", "b")), Set.of("a", "b"));
        assertSame(new TreeMap<>(Map.of(1, 2, 3, 4)).descendingMap(), new HashMap<>(Map.of(1, 2, 3, 4)));
        assertSame(EnumSet.of(Status.PAID), Set.of(Status.PAID));
        assertSame(List.of(shared, shared), List.of(List.of("x"), new ArrayList<>(shared)));
        assertSame(new SimpleKey(new String[] {"a"}, null), new SimpleKey(new Object[] {"a"}, null));
        assertSame(SimpleKey.EMPTY, new SimpleKey());
        assertSame(Double.NaN, Double.longBitsToDouble(0x7ff8000000000123L));
        assertSame(new Query("a", 1), new Query("a", 1));
        assertSame(new Date(5), new java.sql.Date(5));
        assertSame(URI.create("FILE://HOST/a%2f"), URI.create("file://host/a%2F"));
        assertSame(URI.create("file:///a"), URI.create("file:/a"));
        assertSame(
                PageRequest.of(1, 20, Sort.by("a", "b")),
                PageRequest.of(1, 20, Sort.by("a").and(Sort.by("b"))));
    }

    @Test
    void unequalKeysNeverCollide() {
        List<Object> keys = new ArrayList<>(directScalars());
        Collections.addAll(
                keys, "", "null", "?", "\ud800", "\udc00", "\ufffd", "1,2", 0.0, -0.0, new BigDecimal("1.00"));
        Collections.addAll(
                keys, new SimpleKey(1, 2), new SimpleKey("1,2"), new SimpleKey((Object) null), SimpleKey.EMPTY);
        Collections.addAll(
                keys, List.of(1, 2), List.of(2, 1), Set.of(1, 2), Map.of(1, 2), Map.of(2, 1), Map.entry(1, 2));
        Collections.addAll(
                keys, List.of(List.of(1), 2), List.of(List.of(1, 2)), List.of("a", "bc"), List.of("ab", "c"));
        Collections.addAll(keys, new int[] {1, 2}, new long[] {1, 2}, new Integer[] {1, 2}, new int[0], new long[0]);
        Collections.addAll(keys, Optional.of(1), Optional.empty(), OptionalInt.of(1), OptionalLong.of(1), List.of());
        Collections.addAll(keys, OVERLAP, OVERLAP.withLaterOffsetAtOverlap(), OVERLAP.withFixedOffsetZone());
        Collections.addAll(keys, ZoneOffset.UTC, ZoneId.of("UTC"), new Date(5), new Timestamp(5), Status.NEW, "NEW");
        Collections.addAll(keys, Locale.ENGLISH, StringUtils.parseLocale("en_USA"), Locale.forLanguageTag("en-Latn"));
        Collections.addAll(
                keys,
                new Query("a", 0),
                new Query("a", 1),
                new PagedQuery("a", 1),
                new PagedQuery("b", 1),
                new Box("a"));
        Collections.addAll(keys, PageRequest.of(0, 20), PageRequest.of(1, 20), Pageable.unpaged(), Sort.unsorted());
        Collections.addAll(keys, Sort.by("a"), Sort.by("a").descending(), PageRequest.of(0, 20, Sort.by("a")));
        assertThat(keys.stream().map(codec::encode)).doesNotHaveDuplicates();
    }

    @Test
    void directKeysComeBackFromTheirBytes() {
        List<Object> keys = new ArrayList<>(directScalars());
        Collections.addAll(keys, "\ud800", Double.NaN, -0.0f, Status.PAID, SimpleKey.EMPTY, new Tenant(null, 1));
        Collections.addAll(keys, new SimpleKey("a", null, Status.NEW, new Box(new Line("a", 1, BigDecimal.TEN))));
        for (Object key : keys) {
            Key encoded = codec.encode(key);
            assertThat(KeyCodec.mayBeDirect(key)).as("%s", key).isTrue();
            assertThat(encoded.direct()).isSameAs(key);
            assertThat(codec.decode(encoded.bytes()).direct()).isEqualTo(key);
        }
    }

    @Test
    void keysThatCouldChangeOrCompareOtherwiseAreNotDirect() {
        for (Object key : List.of(
                List.of(1),
                new Query("a", 0),
                new Date(1),
                OVERLAP,
                new Caseless("a"),
                new Prefixed("a"),
                new Box(new Caseless("a")),
                new Box(new ArrayList<>()),
                new SimpleKey(1, new int[0]),
                Samples.order())) {
            Key encoded = codec.encode(key);
            assertThat(encoded.direct()).as("%s", key).isNull();
            assertThat(codec.decode(encoded.bytes()).direct()).as("%s", key).isNull();
        }
        assertThat(KeyCodec.mayBeDirect(new Caseless("a"))).isFalse();
        assertThat(KeyCodec.mayBeDirect(List.of(1))).isFalse();
    }

    @Test
    void rebuildsOnlyClassesThatItHasEncoded() {
        for (Object key : List.of(Status.PAID, new Tenant("a", 1))) {
            byte[] bytes = new KeyCodec().encode(key).bytes();
            assertThat(codec.decode(bytes).direct()).isNull();
            codec.encode(key instanceof Status ? Status.NEW : new Tenant("b", 2));
            assertThat(codec.decode(bytes).direct()).isEqualTo(key);
        }
    }

    @Test
    void textNeedsOnlyTheBytes() {
        Map<Object, String> texts = Map.of(
                "a,b\u00e9",
                "a,b\u00e9",
                -42L,
                "-42",
                1.5,
                "1.5",
                Status.PAID,
                "PAID",
                new SimpleKey("eu", 7, null, Status.NEW),
                "eu,7,null,NEW",
                new Tenant("acme", 3),
                "acme,3",
                Map.of("k", new int[] {1, 2}),
                "k=1,2");
        KeyCodec stranger = new KeyCodec();
        texts.forEach((key, text) -> assertThat(
                        stranger.text(stranger.decode(codec.encode(key).bytes())))
                .isEqualTo(text));
        assertThat(codec.text(codec.decode(new byte[] {9, 9}))).isEqualTo("0909");
    }

    @Test
    void whatHasNoStableFormIsLocal() {
        Link cycle = new Link(null);
        cycle.next = List.of(cycle);
        Supplier<String> lambda = () -> "secret";
        for (Object part : List.of(lambda, new Object(), new Marker(), cycle, new Thread(), new Random() {})) {
            Key key = codec.encode(new SimpleKey("secret", part));
            assertThat(HexFormat.of().formatHex(key.bytes())).isEqualTo("010b0302" + "1006" + ascii("secret") + "0c");
            assertThat(key).isEqualTo(codec.encode(new SimpleKey("secret", part)));
            assertThat(key).isNotEqualTo(codec.encode(new SimpleKey("secret", new Object())));
            assertThat(key.outline()).isEqualTo(codec.decode(key.bytes())).isNotEqualTo(key);
            assertThat(key.whyLocal().type()).isEqualTo(part == lambda ? Supplier.class : part.getClass());
            assertThat(key.whyLocal().explanation())
                    .contains(key.whyLocal().type().getName())
                    .doesNotContain("secret");
            assertThat(codec.text(key)).isEqualTo("secret,?");
        }
    }

    @Test
    void refusesAKeyThatCannotBeRead() {
        List<Integer> source = new ArrayList<>(List.of(1));
        List<Integer> outdated = source.subList(0, 1);
        source.clear();
        assertThatExceptionOfType(UncacheableException.class)
                .isThrownBy(() -> codec.encode(outdated))
                .withMessageContaining("ConcurrentModificationException");
    }

    @Test
    void stopsAtItsLimits() {
        Object deep = 1;
        for (int i = 0; i < KeyFormat.MAX_DEPTH; i++) {
            deep = new Box(deep);
        }
        Object doubling = "x";
        for (int i = 0; i < 60; i++) {
            doubling = List.of(doubling, doubling);
        }
        assertThat(codec.encode(deep).direct()).isSameAs(deep);
        assertThat(codec.encode("x".repeat(KeyCodec.MAX_BYTES - 5)).bytes()).hasSize(KeyCodec.MAX_BYTES);
        for (Object key : List.of(
                new Box(deep),
                doubling,
                "x".repeat(KeyCodec.MAX_BYTES - 4),
                "\u20ac".repeat(KeyCodec.MAX_BYTES / 2),
                Collections.nCopies(Integer.MAX_VALUE, 1),
                new long[1_000_000],
                BigInteger.ONE.shiftLeft(50_000_000))) {
            assertThatExceptionOfType(UncacheableException.class)
                    .isThrownBy(() -> codec.encode(key))
                    .matches(UncacheableException::pastLimit);
        }
    }

    private static List<Object> directScalars() {
        return List.of(
                "1",
                1L,
                1,
                (short) 1,
                (byte) 1,
                true,
                '1',
                1.0,
                1.0f,
                BigInteger.ONE,
                new BigDecimal("1.0"),
                new UUID(1, 2),
                OVERLAP.toInstant(),
                OVERLAP.toLocalDate(),
                OVERLAP.toLocalTime(),
                OVERLAP.toLocalDateTime(),
                OVERLAP.toOffsetDateTime(),
                OVERLAP.toOffsetDateTime().toOffsetTime(),
                Duration.ofSeconds(-90),
                Period.ofDays(1),
                Year.of(1),
                YearMonth.from(OVERLAP),
                MonthDay.from(OVERLAP),
                Currency.getInstance("EUR"),
                Locale.UK);
    }

    private void assertSame(Object... keys) {
        assertThat(Stream.of(keys).map(key -> new KeyCodec().encode(key))).containsOnly(codec.encode(keys[0]));
    }

    private String hex(Object key) {
        return HexFormat.of().formatHex(codec.encode(key).bytes());
    }

    private static String ascii(String text) {
        return HexFormat.of().formatHex(text.getBytes(StandardCharsets.US_ASCII));
    }
}
