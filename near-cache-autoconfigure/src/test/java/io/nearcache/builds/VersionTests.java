package io.nearcache.builds;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.nearcache.NearCache;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.codec.Frames;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Kind;
import io.nearcache.testing.Managers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CachePut;

/** Two builds on one cluster. */
class VersionTests {

    @RegisterExtension
    final Managers managers = new Managers();

    @ParameterizedTest
    @EnumSource
    void aResultIsServedOnlyUnderTheVersionThatMadeIt(Kind kind) {
        assertThat(kind.call(methodsOf("old"), 1, () -> "old")).isEqualTo("old");
        managers.settle();

        assertThat(kind.call(methodsOf("old"), 1, () -> "again")).isEqualTo("old");
        assertThat(kind.call(methodsOf("new"), 1, () -> "new")).isEqualTo("new");
        managers.settle();
        assertThat(kind.call(methodsOf("new"), 1, () -> "again")).isEqualTo("new");
        assertThat(managers.latest().getCache("rows").getStatistics().unreadableEntries())
                .isZero();
    }

    @ParameterizedTest
    @EnumSource(names = {"PLAIN", "SYNC"})
    void eachKeepsItsNearCopiesAndHearsTheOthersEvicts(Kind kind) {
        Kind.Methods old = methodsOf("old");
        Kind.Methods next = methodsOf("new");
        for (int round = 0; round < 3; round++) {
            assertThat(kind.call(old, 1, valueOf("old", round))).isEqualTo("old0");
            assertThat(kind.call(next, 1, valueOf("new", round))).isEqualTo("new0");
            managers.settle();
        }

        managers.latest().getCache("rows").evict(1);
        managers.settle();

        assertThat(kind.call(old, 1, () -> "later")).isEqualTo("later");
    }

    @Test
    void whatIsPutByHandSuitsEveryVersion() {
        NearCache old = cacheOf("old");
        old.put(1, "plain");
        old.put(2, "lasting", Duration.ofDays(1));
        old.putIfAbsent(3, "absent");
        AtomicPath jcache = managers.latest().engine("rows").atomic();
        Key key = jcache.encodeKey(4);
        jcache.replace(jcache.readToWrite(key), jcache.encode(4, key, "conditional"), AtomicPath.NEVER);

        Kind.Methods next = methodsOf("new");

        assertThat(List.of(1, 2, 3, 4))
                .map(id -> next.plain(id, () -> "loaded"))
                .containsExactly("plain", "lasting", "absent", "conditional");
    }

    @Test
    void whatAnyCodeMadeIsAMissHoweverItIsAskedFor() {
        NearCache old = cacheOf("old");
        Contexts.bean(managers.latest(), Others.class).put(1);
        old.get(2, () -> "old");
        old.getAll(List.of(3), missing -> Map.of(3, "old"));
        managers.settle();

        NearCache next = cacheOf("new");
        AtomicPath jcache = managers.latest().engine("rows").atomic();

        assertThat(List.of(1, 2, 3)).allSatisfy(key -> {
            assertThat(old.get(key)).isNotNull();
            assertThat(next.get(key)).isNull();
            assertThat(jcache.read(jcache.encodeKey(key)).isLive()).isFalse();
        });
        assertThat(Contexts.bean(managers.latest(), Others.class).each(List.of(1, 2, 3)))
                .containsOnlyKeys(1, 2, 3)
                .containsValues("bulk")
                .doesNotContainValue("old");
    }

    @Test
    void anEntryOfAnEarlierReleaseOpensByHandButIsAnotherBuildsToAMethod() {
        NearCache cache = cacheOf("new");
        Kind.Methods methods = Contexts.bean(managers.latest(), Kind.Methods.class);
        Engine engine = managers.latest().engine("rows");
        byte[] payload = engine.atomic().encode(1, engine.encode(1), "released").payload();
        sharedMember()
                .getMap(cache.getMapName())
                .set(
                        engine.encode(1).bytes(),
                        Frames.end(Frames.begin('E', 1, 25 + payload.length)
                                .put((byte) 'V')
                                .putLong(System.currentTimeMillis())
                                .putLong(Long.MAX_VALUE)
                                .putLong(7)
                                .put(payload)));

        assertThat(engine.atomic().fetch(List.of(engine.encode(1))).get(0).value())
                .isEqualTo("released");
        assertThat(cache.get(1, () -> "loaded")).isEqualTo("released");
        assertThat(cache.hasNearCopy(1)).isTrue();
        assertThat(methods.plain(1, () -> "new")).isEqualTo("new");
        assertThat(methods.plain(1, () -> "again")).isEqualTo("new");
    }

    @Test
    void anotherVersionsValueAnswersForNoException() {
        managers.cache(settings -> settings.version("old").staleIfError(Duration.ofHours(1)))
                .get(1, () -> "old");
        managers.cache(settings -> settings.version("new").staleIfError(Duration.ofHours(1)));
        Kind.Methods next = Contexts.bean(managers.latest(), Kind.Methods.class);

        assertThatIllegalStateException()
                .isThrownBy(() -> next.plain(1, () -> {
                    throw new IllegalStateException();
                }));
    }

    @Test
    void aNewInstanceKnowsTheCachesThatOthersMade() {
        List<String> names = List.of("orders of 100% & é\u4e00", "tenant.7");
        DefaultNearCacheManager old = managers.manager(sharedMember());
        names.forEach(name -> old.getCache(name).put(1, "old"));
        old.evictTag("reserved");
        DefaultNearCacheManager next = managers.manager(sharedMember());
        next.start();

        assertThat(next.getCacheNames()).isEqualTo(names);
        assertThat(next.namesInUse()).isEmpty();
        next.resetCaches();
        managers.settle();
        assertThat(names).allMatch(name -> old.getCache(name).get(1) == null);

        next.stop();
        assertThat(next.getCacheNames()).isEqualTo(names);
    }

    private NearCache cacheOf(String version) {
        return managers.cache(settings -> settings.version(version));
    }

    private Kind.Methods methodsOf(String version) {
        cacheOf(version);
        return Contexts.bean(managers.latest(), Kind.Methods.class);
    }

    private static Supplier<String> valueOf(String build, int round) {
        return () -> build + round;
    }

    @CacheConfig(cacheNames = "rows")
    static class Others {

        @CachePut
        public String put(int id) {
            return "old";
        }

        @CacheableEach
        public Map<Integer, String> each(List<Integer> ids) {
            return ids.stream().collect(Collectors.toMap(id -> id, id -> "bulk"));
        }
    }
}
