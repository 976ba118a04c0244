package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.awaitNearHit;
import static io.nearcache.jcache.Instances.inParallel;
import static io.nearcache.jcache.Instances.near;
import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.testing.TestHazelcast;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class KeyAndValueTests {

    @RegisterExtension
    final Instances instances = new Instances();

    @Test
    void anotherInstanceIteratesOverKeysOfEveryKind() {
        List<Object> keys = List.of(
                1,
                1L,
                "1",
                BigDecimal.ONE,
                DayOfWeek.MONDAY,
                new Point(1, 2),
                Set.of(1, 2),
                new Name("Ann"),
                List.of(new Name("Bo")));
        Cache<Object, String> cache = instances.cache();
        keys.forEach(key -> cache.put(key, "v"));

        assertThat(instances.cache()).extracting(Cache.Entry::getKey).containsExactlyInAnyOrderElementsOf(keys);
    }

    @Test
    void aKeyWithItsOwnEqualsIsSharedAndGoesByThat() {
        Cache<Name, Integer> here = instances.cache();
        Cache<Name, Integer> there = instances.cache();

        assertThat(here.putIfAbsent(new Name("Ann"), 1)).isTrue();
        assertThat(there.putIfAbsent(new Name("ANN"), 2)).isFalse();
        awaitNearHit(there, new Name("ann"));
        assertThat(here.getAndRemove(new Name("aNN"))).isEqualTo(1);

        eventually(() -> assertThat(there.get(new Name("ann"))).isNull());
    }

    @Test
    void keysThatShareABucketStayApart() throws Exception {
        List<Cache<Shift, Integer>> caches = List.of(instances.cache(), instances.cache());

        inParallel(4, thread -> IntStream.range(0, 10).forEach(round -> caches.get(thread % 2)
                .put(new Shift("w" + thread + round, DayOfWeek.MONDAY), thread)));

        assertThat(caches.get(0).remove(new Shift("W00", DayOfWeek.MONDAY))).isTrue();
        assertThat(caches.get(0).get(new Shift("W35", DayOfWeek.MONDAY))).isEqualTo(3);
        assertThat(caches.get(0).get(new Shift("W35", DayOfWeek.FRIDAY))).isNull();
        assertThat(caches.get(1)).hasSize(39);
        assertThat(entriesInCluster(caches.get(0)))
                .as("an enum's hash code differs between JVMs")
                .isEqualTo(1);
    }

    @Test
    void keysWithAStableHashCodeGetEntriesOfTheirOwn() {
        Cache<Name, Integer> cache = instances.cache();

        cache.putAll(Map.of(new Name("Ann"), 1, new Name("Bo"), 2));

        assertThat(entriesInCluster(cache)).isEqualTo(2);
    }

    @Test
    void goldenBytesOfABucketsKey() {
        Cache<Name, Integer> cache = instances.cache();
        cache.put(new Name("a"), 1);

        assertThat((byte[]) map(cache).keySet().iterator().next())
                .asHexString()
                .isEqualTo("01090310106E65617263616368653A6275636B65741B2465633739373062662D653533372D336630322D"
                        + "623337382D35363939383261656163313412023937");
    }

    @Test
    void goldenBytesOfALocksKey() {
        Cache<String, Integer> cache = instances.cache();

        List<String> keysWhileLocked = cache.invoke("a", (entry, arguments) -> map(cache).keySet().stream()
                .map(key -> HexFormat.of().withUpperCase().formatHex((byte[]) key))
                .toList());

        assertThat(keysWhileLocked)
                .containsExactlyInAnyOrder(
                        "01100161",
                        "010902100E6E65617263616368653A6C6F636B1B2464343766343564302D"
                                + "613065382D336438302D383564312D633938366233663436366532");
    }

    @Test
    void aBulkLoadFillsAllKeysOfABucket() {
        CacheLoader<Shift, String> loader = new CacheLoader<>() {
            @Override
            public String load(Shift key) {
                return key.worker;
            }

            @Override
            public Map<Shift, String> loadAll(Iterable<? extends Shift> keys) {
                return StreamSupport.stream(keys.spliterator(), false)
                        .collect(Collectors.toMap(key -> key, this::load));
            }
        };
        Cache<Shift, String> cache = instances.cache(
                new MutableConfiguration<Shift, String>().setReadThrough(true).setCacheLoaderFactory(() -> loader));

        cache.getAll(Set.of(new Shift("a", DayOfWeek.MONDAY), new Shift("b", DayOfWeek.MONDAY)));

        assertThat(cache).extracting(Cache.Entry::getValue).containsExactlyInAnyOrder("a", "b");
    }

    @Test
    void whatCannotBeCopiedIsRefusedAndTheOldValueStays() {
        Cache<Object, Object> cache = instances.cache();
        cache.put("k", "old");

        assertThatExceptionOfType(CacheException.class)
                .isThrownBy(() -> cache.put("k", List.of(Thread.currentThread())))
                .withMessageContainingAll("rows", "java.lang.Thread");
        assertThatExceptionOfType(CacheException.class).isThrownBy(() -> cache.put(new Object(), "v"));

        assertThat(cache).extracting(Cache.Entry::getValue).containsExactly("old");
        assertThat(entriesInCluster(cache)).isEqualTo(1);
    }

    @Test
    void aValueOfAClassThatIsNotAllowedIsNeverTakenForAbsent() {
        instances.engines.configure(settings -> settings.allowedPackages(List.of()));
        instances.cache().put("k", new Point(1, 2));
        Cache<String, Object> other = instances.cache();

        assertThat(other.get("k")).isNull();
        assertThat(other.putIfAbsent("k", "v")).isFalse();
        assertThatExceptionOfType(CacheException.class)
                .isThrownBy(() -> other.invoke("k", (entry, arguments) -> entry.getValue()))
                .withMessageContaining("nearcache.serialization.allowed-packages");
        assertThatExceptionOfType(CacheException.class).isThrownBy(() -> other.getAndPut("k", "v"));
        assertThat(other.remove("k")).isTrue();
    }

    @Test
    void theConfiguredTypesAndWhatTheyDeclareNeedNoSetting() {
        instances.engines.configure(settings -> settings.allowedPackages(List.of()));
        var configuration = new MutableConfiguration<String, Route>().setTypes(String.class, Route.class);
        Route route = new Route(List.of(new Point(1, 2)));

        instances.cache(configuration).put("k", route);

        assertThat(instances.cache(configuration).get("k")).isEqualTo(route);
    }

    private static int entriesInCluster(Cache<?, ?> cache) {
        return map(cache).size();
    }

    private static Map<Object, Object> map(Cache<?, ?> cache) {
        return TestHazelcast.sharedMember().getMap(near(cache).getMapName());
    }

    record Point(int x, int y) {}

    record Route(List<Point> points) {}

    record Name(String text) {

        @Override
        public boolean equals(Object other) {
            return other instanceof Name name && text.equalsIgnoreCase(name.text);
        }

        @Override
        public int hashCode() {
            return text.toLowerCase(Locale.ROOT).hashCode();
        }
    }

    record Shift(String worker, DayOfWeek day) {

        @Override
        public boolean equals(Object other) {
            return other instanceof Shift shift && worker.equalsIgnoreCase(shift.worker) && day == shift.day;
        }

        @Override
        public int hashCode() {
            return Objects.hash(worker.toLowerCase(Locale.ROOT), day);
        }
    }
}
