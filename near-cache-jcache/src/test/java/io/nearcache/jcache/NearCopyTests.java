package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.awaitNearHit;
import static io.nearcache.jcache.Instances.near;
import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Named.named;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.LocalUpdatePolicy;
import io.nearcache.NearCacheSettings.Mode;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class NearCopyTests {

    @RegisterExtension
    final Instances instances = new Instances();

    static Stream<Named<Consumer<Cache<String, String>>>> changes() {
        return Stream.of(
                named("put", cache -> cache.put("k", "new")),
                named("putAll", cache -> cache.putAll(Map.of("k", "new"))),
                named("getAndPut", cache -> cache.getAndPut("k", "new")),
                named("replace", cache -> cache.replace("k", "new")),
                named("replace if", cache -> cache.replace("k", "old", "new")),
                named("getAndReplace", cache -> cache.getAndReplace("k", "new")),
                named("remove", cache -> cache.remove("k")),
                named("remove if", cache -> cache.remove("k", "old")),
                named("getAndRemove", cache -> cache.getAndRemove("k")),
                named("removeAll of keys", cache -> cache.removeAll(Set.of("k"))),
                named("removeAll", Cache::removeAll),
                named("clear", Cache::clear),
                named(
                        "a processor",
                        cache -> cache.invoke("k", (entry, arguments) -> {
                            entry.setValue("new");
                            return null;
                        })),
                named("an iterator", cache -> {
                    Iterator<?> entries = cache.iterator();
                    assertThat(entries.next()).isNotNull();
                    entries.remove();
                }));
    }

    @ParameterizedTest
    @MethodSource("changes")
    void everyChangeDropsTheCopyHereAtOnceAndElsewhereThroughTheLog(Consumer<Cache<String, String>> change) {
        Cache<String, String> here = instances.cache();
        Cache<String, String> there = instances.cache();
        here.put("k", "old");
        eventually(() ->
                assertThat(near(there).getStatistics().invalidationsReceived()).isEqualTo(1));
        awaitNearHit(here, "k");
        awaitNearHit(there, "k");

        change.accept(here);

        assertThat(here.get("k")).isNotEqualTo("old");
        eventually(() ->
                assertThat(near(there).getStatistics().invalidationsReceived()).isEqualTo(2));
        assertThat(there.get("k")).isEqualTo(here.get("k"));
    }

    @ParameterizedTest
    @EnumSource(names = {"AUTO", "BINARY", "NATIVE"})
    void callersShareNoMutableValue(InMemoryFormat format) {
        Cache<List<String>, List<String>> cache =
                instances.cache(new MutableConfiguration<>(), settings -> settings.inMemoryFormat(format));
        List<String> key = List.of("k");
        cache.put(key, new ArrayList<>(List.of("a")));

        cache.get(key).add("from the cluster");
        cache.get(key).add("from the copy");

        assertThat(cache.get(key)).containsExactly("a");
        assertThat(near(cache).getStatistics().nearHits()).isEqualTo(2);
    }

    @Test
    void cacheOnUpdateKeepsAWriteNear() {
        Cache<String, String> cache = instances.cache(
                new MutableConfiguration<>(),
                settings -> settings.localUpdatePolicy(LocalUpdatePolicy.CACHE_ON_UPDATE));

        cache.put("k", "v");

        assertThat(near(cache).hasNearCopy("k")).isTrue();
    }

    @Test
    void anEagerInstanceFetchesWhatAnotherWrites() {
        Cache<String, String> eager =
                instances.cache(new MutableConfiguration<>(), settings -> settings.mode(Mode.EAGER));

        instances.cache().put("k", "v");

        eventually(() -> assertThat(near(eager).hasNearCopy("k")).isTrue());
    }

    @Test
    void springsCacheOfTheSameNameHasTheSameEntries() {
        Cache<Object, String> cache = instances.cache();
        NearCache spring = near(cache);

        cache.put(List.of(1), "from JCache");
        spring.put("k", "from Spring");
        spring.put("none", null);

        assertThat(spring.get(List.of(1), String.class)).isEqualTo("from JCache");
        assertThat(cache).extracting(Cache.Entry::getKey).containsExactlyInAnyOrder(List.of(1), "k");
        assertThat(cache.putIfAbsent("none", "v")).isTrue();
        spring.evict(List.of(1));
        assertThat(cache.get(List.of(1))).isNull();
    }

    @Test
    void iterationGoesThroughAllPagesAndLeavesTheNearTierAlone() {
        Cache<Integer, Integer> cache = instances.cache();
        cache.putAll(IntStream.range(0, 450).boxed().collect(Collectors.toMap(key -> key, key -> -key)));
        Cache<Integer, Integer> client = instances.cacheOfClient(new MutableConfiguration<>());

        assertThat(client)
                .allMatch(entry -> entry.getValue() == -entry.getKey())
                .extracting(Cache.Entry::getKey)
                .hasSize(450)
                .doesNotHaveDuplicates();
        assertThat(near(client).getStatistics().size()).isZero();

        Events<Integer, Integer> events = Events.of(client);
        client.removeAll();
        assertThat(events.heard).hasSize(450);
        assertThat(cache).isEmpty();
    }

    @Test
    void aStrictCacheIsRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> instances.cache(
                        new MutableConfiguration<>(), settings -> settings.consistency(Consistency.STRICT)))
                .withMessageContaining("nearcache.caches[rows].consistency");
    }
}
