package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.Tenants.as;
import static io.nearcache.testing.Tenants.runAs;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Background;
import io.nearcache.testing.Managers;
import io.nearcache.testing.Tenants;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

class NativeCacheTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache(settings -> settings.inMemoryFormat(InMemoryFormat.OBJECT));
    private final ConcurrentMap<Object, Object> map = mapOf(cache);

    @Test
    void itReadsAndWritesTheCache() {
        assertThat(map.isEmpty()).isTrue();
        assertThat(map.put("k", "one")).isNull();
        assertThat(map.put("k", "two")).isEqualTo("one");
        assertThat(map.putIfAbsent("k", "three")).isEqualTo("two");
        assertThat(map.replace("k", "one", "three")).isFalse();
        assertThat(map.replace("k", "two", "three")).isTrue();
        assertThat(map.replace("k", "four")).isEqualTo("three");
        assertThat(map.replace("absent", "five")).isNull();
        assertThat(map.remove("k", "one")).isFalse();
        assertThat(cache.get("k", String.class)).isEqualTo("four");
        assertThat(map.remove("k", "four")).isTrue();
        assertThat(map.containsKey("k")).isFalse();

        cache.put("null", null);
        assertThat(map.get("null")).isSameAs(NullValue.INSTANCE);
        assertThat(map.remove("null", NullValue.INSTANCE)).isTrue();
        map.put("null", NullValue.INSTANCE);
        assertThat(cache.get("null").get()).isNull();
        assertThatNullPointerException().isThrownBy(() -> map.put("k", null));

        map.clear();
        assertThat(map.isEmpty()).isTrue();
    }

    @Test
    void itListsWhatAnyInstanceHasStoredAndNothingThatHasEnded() {
        Map<Object, Object> many = IntStream.range(0, 450).boxed().collect(Collectors.toMap(i -> i, i -> "v" + i));
        many.put(new SimpleKey("eu", 7), "of two");
        NearCache other = managers.cache();
        other.putAll(many);
        other.get("tagged", () -> {
            managers.latest().dependOn("sale");
            return "old";
        });
        managers.settle();
        assertThat(map.size()).isEqualTo(452);

        managers.latest().evictTag("sale");
        managers.settle();

        assertThat(cache.get("running", () -> new HashMap<>(map))).isEqualTo(many);
    }

    @Test
    void aKeyThatCannotBeRebuiltStillFindsItsEntry() {
        Runnable local = () -> {};
        cache.putAll(Map.of(List.of("eu", 7), "of a list", local, "of a local key", "k", local));
        managers.settle();

        assertThat(map.keySet().stream().map(Object::toString)).containsExactlyInAnyOrder("eu,7", "?", "k");
        assertThat(map.keySet().stream().map(map::get)).containsExactlyInAnyOrder("of a list", "of a local key", local);
        assertThat(map.replace(local, "of a local key", "new")).isTrue();

        map.keySet().removeIf(key -> !key.equals("k"));
        assertThat(map.values().stream()).containsExactly(local);
    }

    @Test
    void mergesOnTwoInstancesLoseNoUpdate() {
        Stream.of(map, mapOf(managers.cache()))
                .map(each -> inBackground(() -> {
                    IntStream.range(0, 50).forEach(i -> each.merge("n", 1, (a, b) -> (Integer) a + (Integer) b));
                    return true;
                }))
                .toList()
                .forEach(Background::resultOf);
        managers.settle();

        assertThat(map.get("n")).isEqualTo(100);
    }

    @Test
    void anEvictBeatsAValueThatIsBeingComputed() {
        assertThat(map.computeIfAbsent("k", key -> null)).isNull();
        assertThat(map.computeIfAbsent(
                        "k",
                        key -> resultOf(inBackground(() -> {
                            cache.evict(key);
                            return "old";
                        }))))
                .isEqualTo("old");
        managers.settle();

        assertThat(map.computeIfAbsent("k", key -> "new")).isEqualTo("new");
        assertThat(map.computeIfAbsent("k", key -> "newer")).isEqualTo("new");
    }

    @Test
    void itShowsOnlyTheEntriesOfTheThreadsTenant() {
        DefaultNearCacheManager manager = managers.manager(sharedMember());
        manager.scopeBy(Tenants::current);
        ConcurrentMap<Object, Object> scoped = mapOf(manager.getCache("rows"));
        Stream.of("a", "b", null).forEach(tenant -> runAs(tenant, () -> scoped.put(List.of(1), "of " + tenant)));
        Object keyOfA = as("a", () -> scoped.keySet().iterator().next());

        Stream.of("a", "b", null)
                .forEach(tenant -> runAs(tenant, () -> {
                    assertThat(scoped.values().stream()).containsExactly("of " + tenant);
                    assertThat(scoped.get(keyOfA)).isEqualTo("of " + tenant);
                }));
        assertThat(as(Tenants.BROKEN, scoped::isEmpty)).isTrue();
        assertThat(as("b", () -> scoped.replace(keyOfA, "of b", "new"))).isTrue();

        manager.evictScope("b");
        assertThat(as("b", scoped::size)).isZero();
        assertThat(as("a", scoped::size)).isOne();

        runAs(Tenants.BROKEN, () -> scoped.remove(keyOfA, "of a"));
        assertThat(as("a", scoped::size)).isZero();
    }

    @Test
    void aRemovalWhileListingReachesWhatItsTransactionHoldsBack() {
        cache.put("us,1", "old");
        new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")))
                .executeWithoutResult(status -> {
                    cache.get("eu,1", () -> "old");
                    cache.put("eu,2", "old");
                    cache.put("us,1", "new");
                    assertThat(map.size()).isEqualTo(3);
                    map.keySet().removeIf(key -> key.toString().startsWith("eu,"));
                });
        managers.settle();

        assertThat(cache.get("eu,1")).isNull();
        assertThat(cache.get("eu,2")).isNull();
        assertThat(map.get("us,1")).isEqualTo("new");
    }

    @Test
    void aTrackedResultEndsWithAnyWriteOfACacheThatItHasListed() {
        managers.latest().configureCache("totals", settings -> settings.trackReads(true));
        NearCache totals = managers.latest().getCache("totals");
        assertThat(totals.get("rows", map::size)).isZero();
        managers.settle();

        map.put("k", "one");

        assertThat(totals.get("rows", map::size)).isOne();
    }

    @Test
    void aChangeOfAValueEvictsItInAnOutage() {
        map.put("k", "old");
        managers.latest().stop();
        cache.dropNearCopies();

        assertThat(map.computeIfPresent("k", (key, old) -> "new")).isNull();
        managers.latest().start();
        managers.settle();

        assertThat(map.get("k")).isNull();
    }

    @Test
    void onlyAListingNeedsTheCluster() {
        map.put("k", "secret");
        assertThatIllegalStateException()
                .isThrownBy(() -> onEventLoop(map::size))
                .withMessageContaining("event loop");
        managers.latest().stop();

        assertThat(map.toString()).isEqualTo("Near cache \"rows\"");
        assertThat(map.equals(Map.of("k", "secret"))).isFalse();
        assertThat(map.hashCode()).isEqualTo(System.identityHashCode(cache.getNativeCache()));
        assertThat(map.replace("k", "secret", "new")).isFalse();
        assertThat(map.get("k")).isNull();
        assertThatIllegalStateException().isThrownBy(map::size).withMessageContaining("does not answer");
    }

    @SuppressWarnings("unchecked")
    private static ConcurrentMap<Object, Object> mapOf(Cache cache) {
        return (ConcurrentMap<Object, Object>) cache.getNativeCache();
    }
}
