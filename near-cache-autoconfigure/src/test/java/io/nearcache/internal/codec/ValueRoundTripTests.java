package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.internal.codec.Samples.Box;
import io.nearcache.internal.codec.Samples.Line;
import io.nearcache.internal.codec.Samples.Status;
import io.nearcache.internal.codec.value.Values;
import java.io.File;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.net.InetAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.Deque;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Queue;
import java.util.Set;
import java.util.SortedSet;
import java.util.Stack;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.WeakHashMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.util.StringUtils;

/** What one JVM writes, another that never wrote anything reads. */
// Old and odd types are values too.
@SuppressWarnings({"JdkObsolete", "JavaUtilDate", "IdentityHashMapUsage", "UnnecessaryStringBuilder"})
class ValueRoundTripTests {

    private static final Values writer = Samples.values();
    private static final Values reader = Samples.values();

    static Stream<Box> valuesWithEquals() throws Exception {
        Instant instant = Instant.ofEpochSecond(1_700_000_000, 123_456_789);
        ZonedDateTime overlap = ZonedDateTime.of(2024, 10, 27, 2, 30, 0, 1, ZoneId.of("Europe/Paris"));
        return Stream.of(
                        "",
                        "caf\u00e9 \ud83d\ude00",
                        "lone \ud83d",
                        "\ude00\ud83d",
                        1,
                        Long.MIN_VALUE,
                        (short) 1,
                        (byte) 1,
                        'c',
                        true,
                        -0.0,
                        Float.NaN,
                        new BigDecimal("1.10"),
                        new BigDecimal("-1E+400"),
                        BigInteger.TEN.pow(400),
                        MathContext.DECIMAL64,
                        new UUID(1, -1),
                        instant,
                        Instant.MIN,
                        LocalDate.MAX,
                        LocalTime.MAX,
                        LocalDateTime.MIN,
                        overlap,
                        overlap.withLaterOffsetAtOverlap(),
                        overlap.toOffsetDateTime(),
                        overlap.toOffsetDateTime().toOffsetTime(),
                        overlap.getZone(),
                        ZoneOffset.ofHoursMinutes(5, 45),
                        Duration.ofNanos(-1),
                        Period.of(1, -2, 3),
                        Year.of(2024),
                        YearMonth.of(2024, 2),
                        MonthDay.of(2, 29),
                        DayOfWeek.MONDAY,
                        new Date(1234),
                        Timestamp.from(instant),
                        new java.sql.Date(86_400_000),
                        new java.sql.Time(1234),
                        TimeZone.getTimeZone("Asia/Tokyo"),
                        Optional.empty(),
                        Optional.of(Samples.order()),
                        OptionalInt.of(1),
                        OptionalLong.empty(),
                        OptionalDouble.of(1),
                        Locale.CANADA_FRENCH,
                        Locale.forLanguageTag("zh-Hant-TW-u-ca-roc"),
                        StringUtils.parseLocale("en_USA_x"),
                        Currency.getInstance("EUR"),
                        StandardCharsets.UTF_16,
                        URI.create("urn:a:b"),
                        Path.of("a b").toUri().toURL(),
                        InetAddress.getByAddress("name", new byte[] {127, 0, 0, 1}),
                        new File("a/b"),
                        Path.of("a/b"),
                        String.class,
                        Line.class,
                        BitSet.valueOf(new long[] {5}),
                        Map.entry("a", 1),
                        new AbstractMap.SimpleEntry<>("a", null),
                        Status.PAID,
                        Samples.order(),
                        new PageImpl<>(List.of(Samples.order()), PageRequest.of(1, 1, Sort.by("id")), 7),
                        new PageImpl<>(List.of(1, 2)),
                        new SliceImpl<>(List.of(1), PageRequest.of(0, 1), true),
                        Sort.by(Sort.Order.desc("a").ignoreCase().nullsLast()))
                .map(Box::new);
    }

    @ParameterizedTest
    @MethodSource
    void valuesWithEquals(Box box) {
        assertThat(roundTrip(box.content())).isEqualTo(box.content());
        assertThat(roundTrip(box)).isEqualTo(box);
        assertThat(roundTrip(List.of(box, box, box.content()))).isEqualTo(List.of(box, box, box.content()));
    }

    static Stream<Box> collections() {
        List<String> list = new ArrayList<>(List.of("b", "a", "c"));
        TreeSet<String> sorted = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        sorted.addAll(list);
        Stack<String> stack = new Stack<>();
        stack.addAll(list);
        PriorityBlockingQueue<String> priorities = new PriorityBlockingQueue<>(3, Comparator.reverseOrder());
        priorities.addAll(list);
        Set<String> keySet = ConcurrentHashMap.newKeySet();
        keySet.addAll(list);
        Stream<Collection<?>> plain = Stream.of(
                list,
                List.of(),
                List.of(1),
                List.of(1, 2, 3),
                List.of(1, 2, 3).subList(1, 2),
                Stream.of("a", null).toList(),
                Set.of(1),
                Set.of(1, 2, 3),
                Arrays.asList("a", null),
                Arrays.asList("a", "b").subList(0, 1),
                list.subList(1, 3),
                new LinkedList<>(list),
                new LinkedList<>(list).subList(0, 1),
                new Vector<>(list),
                new Vector<>(list).subList(0, 1),
                stack,
                new CopyOnWriteArrayList<>(list),
                new CopyOnWriteArrayList<>(list).subList(0, 1),
                new CopyOnWriteArraySet<>(list),
                new HashSet<>(list),
                new LinkedHashSet<>(list),
                sorted,
                sorted.descendingSet(),
                sorted.headSet("c"),
                new ConcurrentSkipListSet<>(list),
                keySet,
                EnumSet.of(Status.PAID),
                EnumSet.noneOf(Status.class),
                EnumSet.allOf(Character.UnicodeScript.class),
                new ArrayDeque<>(list),
                new PriorityQueue<>(list),
                priorities,
                new ArrayBlockingQueue<>(9, false, list),
                new LinkedBlockingQueue<>(list),
                new LinkedBlockingDeque<>(list),
                new LinkedTransferQueue<>(list),
                new ConcurrentLinkedQueue<>(list),
                new ConcurrentLinkedDeque<>(list),
                Collections.asLifoQueue(new ArrayDeque<>(list)),
                Collections.emptyList(),
                Collections.emptySet(),
                Collections.emptyNavigableSet(),
                Collections.singleton(1),
                Collections.singletonList(null),
                Collections.nCopies(3, "a"),
                Collections.newSetFromMap(new WeakHashMap<>()),
                Collections.unmodifiableCollection(list),
                Collections.unmodifiableList(list),
                Collections.unmodifiableList(new LinkedList<>(list)),
                Collections.unmodifiableSet(sorted),
                Collections.unmodifiableSortedSet(sorted),
                Collections.unmodifiableNavigableSet(sorted),
                Collections.synchronizedList(list),
                Collections.synchronizedNavigableSet(sorted),
                Collections.checkedList(list, String.class),
                Collections.checkedSortedSet(sorted, String.class));
        Stream<Collection<?>> views = maps().map(box -> (Map<?, ?>) box.content())
                .flatMap(map -> Stream.of(map.keySet(), map.values(), map.entrySet()));
        return Stream.concat(plain, views).map(Box::new);
    }

    @ParameterizedTest
    @MethodSource
    void collections(Box box) {
        Collection<?> original = (Collection<?>) box.content();
        for (Object copy : copiesInEachPosition(original)) {
            assertThat(((Collection<?>) copy).toArray()).containsExactly(original.toArray());
            assertSameKind(copy, original);
        }
    }

    static Stream<Box> maps() {
        Map<String, Integer> map = new LinkedHashMap<>(Map.of("b", 1));
        map.put("a", 2);
        TreeMap<String, Integer> sorted = new TreeMap<>(Comparator.reverseOrder());
        sorted.putAll(map);
        Properties properties = new Properties();
        properties.setProperty("a", "b");
        return Stream.of(
                        map,
                        Map.of(),
                        Map.of("a", 1),
                        Map.of("a", 1, "b", 2, "c", 3),
                        new HashMap<>(Collections.singletonMap(null, null)),
                        sorted,
                        sorted.descendingMap(),
                        sorted.tailMap("a"),
                        new Hashtable<>(Map.of("a", 1)),
                        properties,
                        new WeakHashMap<>(Map.of(Status.NEW, 1)),
                        new IdentityHashMap<>(Map.of(Status.NEW, 1)),
                        new EnumMap<>(Map.of(Status.PAID, 1)),
                        new EnumMap<Status, Integer>(Status.class),
                        new ConcurrentHashMap<>(map),
                        new ConcurrentSkipListMap<>(map),
                        new ConcurrentSkipListMap<>(map).headMap("b"),
                        Collections.emptyMap(),
                        Collections.emptyNavigableMap(),
                        Collections.singletonMap("a", null),
                        Collections.unmodifiableMap(map),
                        Collections.unmodifiableNavigableMap(sorted),
                        Collections.synchronizedMap(map),
                        Collections.checkedMap(map, String.class, Integer.class))
                .map(Box::new);
    }

    @ParameterizedTest
    @MethodSource
    void maps(Box box) {
        Map<?, ?> original = (Map<?, ?>) box.content();
        for (Object copy : copiesInEachPosition(original)) {
            assertThat(((Map<?, ?>) copy).keySet().toArray())
                    .containsExactly(original.keySet().toArray());
            assertThat(((Map<?, ?>) copy).values().toArray())
                    .containsExactly(original.values().toArray());
            assertSameKind(copy, original);
        }
    }

    @Test
    @EnabledForJreRange(minVersion = 21)
    void sequencedViews() throws Exception {
        Class<?> sequenced = Class.forName("java.util.SequencedCollection");
        List<Integer> numbers = List.of(1, 2, 3);
        for (Object source :
                List.of(numbers, new LinkedList<>(numbers), new ArrayDeque<>(numbers), new LinkedHashSet<>(numbers))) {
            Object reversed = sequenced.getMethod("reversed").invoke(source);
            Object unmodifiable = Collections.class
                    .getMethod("unmodifiableSequencedCollection", sequenced)
                    .invoke(null, reversed);
            for (Object view : List.of(reversed, unmodifiable)) {
                assertThat(roundTrip(view)).isInstanceOf(sequenced).hasToString("[3, 2, 1]");
            }
        }
    }

    record Declared(
            List<Line> lines,
            Collection<String> values,
            NavigableSet<String> keys,
            Set<Map.Entry<String, String>> entries,
            Map<String, List<Locale>> nested,
            Optional<Status> status,
            Locale locale,
            Path path) {}

    @Test
    void viewsInFieldsWithDeclaredTypes() {
        TreeMap<String, String> map = new TreeMap<>(Map.of("a", "x", "b", "y"));
        Declared declared = new Declared(
                Stream.of(new Line("a", 1, BigDecimal.ONE), null).toList(),
                map.values(),
                map.descendingKeySet(),
                map.entrySet(),
                Map.of("k", List.of(Locale.forLanguageTag("sr-Latn"))),
                Optional.of(Status.PAID),
                Locale.forLanguageTag("sr-Cyrl"),
                Path.of("a"));
        for (Object copy : copiesInEachPosition(declared)) {
            assertThat(copy).hasToString(declared.toString());
        }
    }

    @Test
    void valuesWithoutEquals() {
        Object[] originals = {
            new byte[] {1, 2},
            new int[][] {{1}, null},
            new Line[] {Samples.order().lines().get(0)},
            new String[0],
            new Runnable[1]
        };
        assertThat(roundTrip(originals)).isEqualTo(originals);
        assertThat(roundTrip(originals[0])).isEqualTo(originals[0]);
        assertThat(((Pattern) roundTrip(Pattern.compile("a", Pattern.DOTALL))).flags())
                .isEqualTo(Pattern.DOTALL);
        assertThat(roundTrip(List.of(new StringBuilder("a"), new AtomicLong(2), new AtomicReference<>(Status.NEW))))
                .hasToString("[a, 2, NEW]");
        GregorianCalendar calendar = GregorianCalendar.from(Instant.EPOCH.atZone(ZoneId.of("Asia/Tokyo")));
        assertThat(((GregorianCalendar) roundTrip(calendar)).toZonedDateTime()).isEqualTo(calendar.toZonedDateTime());
    }

    @Test
    void aSubListLeavesItsSourceBehind() {
        List<Integer> source =
                new ArrayList<>(IntStream.range(0, 100_000).boxed().toList());
        List<Integer> page = source.subList(5, 7);
        assertThat(writer.encode(page).payload()).hasSizeLessThan(50);
        assertThat(writer.encode(List.of(page, page)).payload()).hasSizeLessThan(50);
    }

    @Test
    void whatWasUnmodifiableStaysSo() {
        for (Object original : List.of(List.of(1), Set.of(1), Collections.unmodifiableCollection(List.of(1)))) {
            assertThatExceptionOfType(UnsupportedOperationException.class)
                    .isThrownBy(((Collection<?>) roundTrip(original))::clear);
        }
        assertThatExceptionOfType(UnsupportedOperationException.class)
                .isThrownBy(((Map<?, ?>) roundTrip(Map.of(1, 2)))::clear);
    }

    @Test
    void nullIsTheEmptyPayload() {
        assertThat(writer.encode(null).payload()).isEmpty();
        assertThat(reader.decode(new byte[0]).object()).isNull();
        assertThat(reader.copy(new byte[0])).isNull();
    }

    /** As the root, in a tree, and in a graph with shared references. */
    private static List<Object> copiesInEachPosition(Object original) {
        Box box = new Box(original);
        List<?> graph = (List<?>) roundTrip(List.of(box, box, original));
        return List.of(
                roundTrip(original), ((Box) roundTrip(box)).content(), ((Box) graph.get(1)).content(), graph.get(2));
    }

    private static void assertSameKind(Object copy, Object original) {
        Stream.of(
                        List.class,
                        Set.class,
                        SortedSet.class,
                        NavigableSet.class,
                        Queue.class,
                        Deque.class,
                        NavigableMap.class)
                .filter(kind -> kind.isInstance(original))
                .forEach(kind -> assertThat(copy).isInstanceOf(kind));
        if (Modifier.isPublic(original.getClass().getModifiers())) {
            assertThat(copy).hasSameClassAs(original);
        }
    }

    /** Returns what a near hit on another instance would. */
    private static Object roundTrip(Object value) {
        return reader.copy(reader.strip(reader.decode(writer.encode(value).payload())));
    }
}
