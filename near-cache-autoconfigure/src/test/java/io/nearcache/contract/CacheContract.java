package io.nearcache.contract;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.testing.Background;
import io.nearcache.testing.Gate;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.SimpleKey;

/** What every cache must do, whatever its settings and wherever its cluster runs. */
@ParameterizedClass(name = "{0}")
@MethodSource("cells")
abstract class CacheContract {

    @Parameter
    Cell cell;

    private Database database;
    private Instance first;
    private Instance second;
    private NearCache here;
    private NearCache there;

    abstract Deployment deployment();

    @BeforeEach
    void useNewCaches(TestInfo test) {
        Deployment deployment = deployment();
        deployment.reset(settings -> cell.applyTo(settings).evictionPolicy(policyOf(test)));
        database = deployment.database;
        first = deployment.first;
        second = deployment.second;
        here = first.cache();
        there = second.cache();
    }

    /** The eviction policies take turns over the tests, so that each meets every cell. */
    private EvictionPolicy policyOf(TestInfo test) {
        List<String> tests = Stream.of(CacheContract.class.getDeclaredMethods())
                .filter(method -> method.isAnnotationPresent(Test.class))
                .map(Method::getName)
                .sorted()
                .toList();
        int index = Cell.ALL.indexOf(cell)
                + tests.indexOf(test.getTestMethod().orElseThrow().getName());
        List<EvictionPolicy> policies = List.of(EvictionPolicy.values());
        return policies.get(index % policies.size());
    }

    /** An instance serves nothing under a strict write's key until it has read that the write is over. */
    private void awaitEndOfStrictWrites() {
        if (cell.consistency() == Consistency.STRICT) {
            deployment().settle();
        }
    }

    @Test
    void everyStyleLoadsOnceForBothInstancesAlsoWhenThereIsNoRow() {
        for (Style style : Style.values()) {
            for (String row : Arrays.asList("row", null)) {
                String id = row == null ? uniqueName() : database.insert(row);
                int reads = database.reads();

                assertThat(style.call(first.rows(), id)).as("%s", style).isEqualTo(row);
                assertThat(style.call(first.rows(), id)).as("%s", style).isEqualTo(row);
                assertThat(style.call(second.rows(), id)).as("%s", style).isEqualTo(row);
                assertThat(database.reads()).as("reads of %s", style).isEqualTo(reads + 1);
            }
        }
    }

    @Test
    void anEvictClearOrPutOnEitherInstanceBeatsARunningLoadOfEveryStyle() {
        for (Style style : Style.values()) {
            for (NearCache writer : List.of(here, there)) {
                raceWithLoad(style, "evict", id -> writer.evict(id));
                raceWithLoad(style, "clear", id -> writer.clear());
                raceWithLoad(style, "put", id -> writer.put(id, style.cachedForm("new")));
            }
        }
    }

    private void raceWithLoad(Style style, String name, Consumer<String> write) {
        String id = database.insert("old");
        Gate gate = database.holdNextRead();
        CompletableFuture<String> held = inBackground(() -> style.call(first.rows(), id));
        gate.awaitArrival();

        database.update(id, "new");
        write.accept(id);
        deployment().settle();
        gate.open();

        assertThat(resultOf(held)).isEqualTo("old");
        assertThat(style.call(first.rows(), id)).as("%s after %s", style, name).isEqualTo("new");
        assertThat(style.call(second.rows(), id)).as("%s after %s", style, name).isEqualTo("new");
    }

    @Test
    void theExceptionOfAMethodArrivesUnchangedAndIsNotCached() {
        for (Style style : Style.values()) {
            String id = database.insert("row");
            RuntimeException failure = new IllegalStateException("down");
            database.failNextRead(failure);

            assertThatThrownBy(() -> style.call(first.rows(), id))
                    .as("%s", style)
                    .isSameAs(failure);
            assertThat(style.call(second.rows(), id)).as("%s", style).isEqualTo("row");
        }
    }

    @Test
    void aWriteIsSeenAtOnceHereAndSoonThere() {
        here.put("key", "one");
        eventually(() -> assertThat(there.get("key", String.class)).isEqualTo("one"));
        assertThat(here.get("key", String.class)).isEqualTo("one");

        here.put("key", "two");
        assertThat(here.get("key", String.class)).isEqualTo("two");
        eventually(() -> assertThat(there.get("key", String.class)).isEqualTo("two"));

        here.evict("key");
        assertThat(here.get("key")).isNull();
        eventually(() -> assertThat(there.get("key")).isNull());

        awaitEndOfStrictWrites();
        assertThat(here.get("key", () -> "three")).isEqualTo("three");
        assertThat(there.get("key", String.class)).isEqualTo("three");
        here.clear();
        assertThat(here.get("key")).isNull();
        eventually(() -> assertThat(there.get("key")).isNull());
    }

    @Test
    void aRepeatedReadIsANearHitUnlessTheCacheIsRemoteOnly() {
        here.get("key", () -> "value");
        there.get("key");
        long remoteHits = there.getStatistics().remoteHits();
        long nearHits = there.getStatistics().nearHits();

        assertThat(there.get("key", String.class)).isEqualTo("value");

        int near = there.getSettings().mode() == Mode.REMOTE_ONLY ? 0 : 1;
        assertThat(there.getStatistics().nearHits()).isEqualTo(nearHits + near);
        assertThat(there.getStatistics().remoteHits()).isEqualTo(remoteHits + 1 - near);
    }

    @Test
    void aCachedNullIsAHitOnEveryPath() {
        here.put("key", null);
        awaitEndOfStrictWrites();

        for (NearCache cache : List.of(there, here)) {
            assertThat(cache.get("key").get()).isNull();
            assertThat(cache.get("key", String.class)).isNull();
            assertThat(cache.get("key", () -> "loaded")).isNull();
            assertThat(((Cache.ValueWrapper) resultOf(cache.retrieve("key"))).get())
                    .isNull();
            assertThat(resultOf(cache.retrieve("key", () -> CompletableFuture.completedFuture("loaded"))))
                    .isNull();
            assertThat(cache.putIfAbsent("key", "other").get()).isNull();
            assertThat(cache.<String, String>getAll(List.of("key"), keys -> Map.of("key", "loaded")))
                    .containsEntry("key", null);
        }
    }

    @Test
    void exactlyOneOfManyPutIfAbsentCallsWins() {
        List<CompletableFuture<Cache.ValueWrapper>> calls = IntStream.range(0, 8)
                .mapToObj(i -> inBackground(() -> (i % 2 == 0 ? here : there).putIfAbsent("key", i)))
                .toList();
        List<Cache.ValueWrapper> answers =
                calls.stream().map(Background::resultOf).toList();

        assertThat(answers).containsOnlyOnce((Cache.ValueWrapper) null);
        int winner = answers.indexOf(null);
        assertThat(answers).filteredOn(Objects::nonNull).allMatch(answer -> answer.get()
                .equals(winner));
        awaitEndOfStrictWrites();
        assertThat(there.get("key", Integer.class)).isEqualTo(winner);
    }

    @Test
    void evictIfPresentAndInvalidateTellTheTruth() {
        assertThat(here.invalidate()).isFalse();
        there.put("key", "value");
        assertThat(here.evictIfPresent("key")).isTrue();
        assertThat(here.evictIfPresent("key")).isFalse();

        String id = database.insert("row");
        Gate gate = database.holdNextRead();
        CompletableFuture<String> load = inBackground(() -> second.rows().plain(id));
        gate.awaitArrival();
        assertThat(here.evictIfPresent(id)).as("a lease is no value").isFalse();
        gate.open();
        resultOf(load);

        there.put("key", "value");
        assertThat(here.invalidate()).isTrue();
        assertThat(here.get("key")).isNull();
    }

    @Test
    void equalKeysAreOneEntryAndOthersNeverCollide() {
        record Pair(String name, TimeUnit unit) {}
        List<Object> keys = List.of(
                1,
                1L,
                "1",
                new SimpleKey(1, null, new int[] {2}),
                new SimpleKey("a", 2),
                new Pair("a", TimeUnit.DAYS),
                TimeUnit.DAYS,
                List.of(1, 2),
                Set.of(1, 2));
        List<Object> equalKeys = List.of(
                1,
                1L,
                "1",
                new SimpleKey(1, null, new int[] {2}),
                new SimpleKey("a", 2),
                new Pair("a", TimeUnit.DAYS),
                TimeUnit.DAYS,
                new ArrayList<>(List.of(1, 2)),
                new TreeSet<>(Set.of(2, 1)));

        for (int i = 0; i < keys.size(); i++) {
            int value = i;
            assertThat(here.get(keys.get(i), () -> value)).isEqualTo(i);
            assertThat(there.get(equalKeys.get(i), Integer.class)).isEqualTo(i);
        }
        keys.forEach(here::evict);
        eventually(() -> assertThat(equalKeys).allMatch(key -> there.get(key) == null));
    }

    @Test
    void onlyTheObjectFormatLetsACallerChangeWhatOthersGet() {
        here.get("key", () -> new ArrayList<>(List.of("a"))).add("changed by the loader's caller");
        listIn(here).add("changed by a reader");

        NearCacheSettings actual = here.getSettings();
        boolean shared = actual.inMemoryFormat() == InMemoryFormat.OBJECT && actual.mode() != Mode.REMOTE_ONLY;
        if (!shared) {
            assertThat(listIn(here)).containsExactly("a");
        } else if (actual.mode() == Mode.LAZY) {
            assertThat(listIn(here)).hasSize(3);
        }
        assertThat(listIn(there)).containsExactly("a");
    }

    private static List<String> listIn(Cache cache) {
        return cache.get("key", () -> new ArrayList<>());
    }

    @Test
    void aBulkReadLoadsOnlyWhatNeitherTierHasAndLosesToAWrite() {
        here.get(1, () -> "near");
        there.get(2, () -> "remote");
        List<Set<Integer>> asked = new ArrayList<>();

        Map<Integer, String> found = here.getAll(List.of(5, 4, 3, 2, 1, 1), missing -> {
            asked.add(Set.copyOf(missing));
            there.evict(4);
            deployment().settle();
            return Map.of(3, "loaded", 4, "old", 99, "unasked");
        });

        assertThat(asked).containsExactly(Set.of(3, 4, 5));
        assertThat(found).containsExactly(entry(4, "old"), entry(3, "loaded"), entry(2, "remote"), entry(1, "near"));
        assertThat(there.get(3, String.class)).isEqualTo("loaded");
        assertThat(List.of(4, 5, 99)).allMatch(key -> here.get(key) == null && there.get(key) == null);
    }

    @Test
    void sixtyFourSyncCallersOnTwoInstancesCauseOneLoad() {
        // All styles in every cell would take minutes, so they take turns.
        List<Style> styles = Stream.of(Style.values()).filter(Style::isSync).toList();
        Style style = styles.get(Cell.ALL.indexOf(cell) % styles.size());
        String id = database.insert("row");
        int reads = database.reads();
        Gate gate = database.holdNextRead();
        CountDownLatch calling = new CountDownLatch(64);

        List<CompletableFuture<String>> calls = IntStream.range(0, 64)
                .mapToObj(i -> inBackground(() -> {
                    Rows rows = (i % 2 == 0 ? first : second).rows();
                    calling.countDown();
                    return style.call(rows, id);
                }))
                .toList();
        gate.awaitArrival();
        eventually(() -> assertThat(calling.getCount()).isZero());
        gate.open();

        assertThat(calls.stream().map(Background::resultOf)).containsOnly("row");
        assertThat(database.reads()).isEqualTo(reads + 1);
    }

    @Test
    void racingReadersAndWritersLeaveNoRowStale() {
        AtomicIntegerArray versions = new AtomicIntegerArray(50);
        List<CompletableFuture<?>> workers = new ArrayList<>();
        for (int seed = 0; seed < 12; seed++) {
            NearCache cache = seed % 2 == 0 ? here : there;
            boolean writes = seed < 4;
            Random random = new Random(seed);
            workers.add(inBackground(() -> {
                for (int i = 0; i < 40; i++) {
                    int row = random.nextInt(versions.length());
                    if (writes) {
                        slowly(versions.incrementAndGet(row));
                        cache.evict(row);
                    } else if (i % 2 == 0) {
                        cache.get(row, () -> slowly(versions.get(row)));
                    } else {
                        cache.getAll(List.of(row), keys -> Map.of(row, slowly(versions.get(row))));
                    }
                }
                return null;
            }));
        }
        workers.forEach(Background::resultOf);

        eventually(() -> assertThat(IntStream.range(0, versions.length()))
                .allMatch(row -> here.get(row, () -> versions.get(row)) == versions.get(row))
                .allMatch(row -> there.get(row, () -> versions.get(row)) == versions.get(row)));
    }

    // The 5 ms are the workload's, to make loads and writes overlap. Nothing waits on them.
    private static int slowly(int version) {
        LockSupport.parkNanos(5_000_000);
        return version;
    }
}
