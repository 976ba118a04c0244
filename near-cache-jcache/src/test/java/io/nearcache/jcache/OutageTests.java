package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.awaitCluster;
import static io.nearcache.jcache.Instances.awaitNearHit;
import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.map.MapInterceptor;
import io.nearcache.NearCacheManager;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class OutageTests {

    private static final AtomicReference<Runnable> afterNextStore = new AtomicReference<>();

    @RegisterExtension
    final Instances instances = new Instances();

    @Test
    void whatOwesAnAnswerThrowsAndChangesNothing() {
        Cache<String, String> cache = instances.cacheOfClient(new MutableConfiguration<>());
        cache.put("k", "v");
        cut(cache);

        List<ThrowingCallable> calls = List.of(
                () -> cache.putIfAbsent("other", "v"),
                () -> cache.replace("k", "new"),
                () -> cache.replace("k", "v", "new"),
                () -> cache.remove("k", "v"),
                () -> cache.getAndPut("k", "new"),
                () -> cache.getAndReplace("k", "new"),
                () -> cache.getAndRemove("k"),
                () -> cache.containsKey("k"),
                () -> cache.invoke("k", (entry, arguments) -> 1),
                () -> cache.invokeAll(Set.of("k"), (entry, arguments) -> 1),
                cache::iterator);
        assertThat(calls).allSatisfy(call -> assertThatExceptionOfType(CacheException.class)
                .isThrownBy(call)
                .withMessageContainingAll("rows", "Hazelcast cluster"));

        restore(cache);
        assertThat(cache).extracting(Cache.Entry::getValue).containsExactly("v");
    }

    @Test
    void aReadMissesAndAnUnconditionalWriteRemovesTheOldValueLater() {
        Cache<String, String> cache = instances.cacheOfClient(new MutableConfiguration<>());
        Cache<String, String> other = instances.cache();
        cache.putAll(Map.of("put", "old", "removed", "old", "bulk", "old", "kept", "old"));
        awaitNearHit(cache, "put");
        awaitNearHit(other, "put");
        cut(cache);

        cache.put("put", "new");
        cache.removeAll(Set.of("bulk"));
        assertThatExceptionOfType(CacheException.class).isThrownBy(() -> cache.remove("removed"));

        assertThat(cache.getAll(Set.of("put", "kept"))).isEmpty();
        restore(cache);
        assertThat(cache).extracting(Cache.Entry::getKey).containsExactly("kept");
        eventually(() -> assertThat(other.get("put")).isNull());
    }

    @Test
    void theLoaderStillAnswersButTheWriterIsNotCalledUnseen() {
        Table table = new Table();
        table.rows.put("k", 1);
        Cache<String, Integer> cache = instances.cacheOfClient(table.configuration());
        cut(cache);

        assertThat(cache.get("k")).isEqualTo(1);
        assertThat(cache.getAll(Set.of("k", "none"))).isEqualTo(Map.of("k", 1));
        assertThatExceptionOfType(CacheException.class).isThrownBy(() -> cache.put("k", 2));
        assertThatExceptionOfType(CacheException.class).isThrownBy(() -> cache.putAll(Map.of("k", 2)));

        assertThat(table.writes).hasValue(0);
    }

    @Test
    void anEntryThatCouldNotFollowItsWriterIsRemoved() {
        Table table = new Table();
        Cache<String, Integer> cache = instances.cacheOfClient(table.configuration());
        cache.put("k", 1);
        table.afterWrite = () -> cut(cache);

        assertThatExceptionOfType(CacheException.class).isThrownBy(() -> cache.replace("k", 1, 2));

        restore(cache);
        assertThat(cache.get("k")).isEqualTo(2);
    }

    @Test
    void aChangeWhoseAnswerIsLostReachesTheOthersAndTakesNothingAway() {
        Cache<String, Integer> cache = instances.cacheOfClient(new MutableConfiguration<>());
        Cache<String, Integer> other = instances.cache();
        other.put("n", 1);
        awaitNearHit(other, "n");
        sharedMember().getMap(Instances.near(cache).getMapName()).addInterceptor(new AfterStore());

        CompletableFuture<Object> call = inBackground(() -> cache.invoke("n", (entry, arguments) -> {
            entry.setValue(entry.getValue() + 1);
            afterNextStore.set(instances.link()::freezeAnswers);
            return null;
        }));
        eventually(() -> assertThat(other).extracting(Cache.Entry::getValue).containsExactly(2));
        instances.link().cut();

        assertThatThrownBy(() -> resultOf(call)).hasCauseInstanceOf(CacheException.class);
        assertThat(other.get("n")).isNull();
        restore(cache);
        eventually(() -> assertThat(other.get("n")).isEqualTo(2));
    }

    private void cut(Cache<?, ?> cache) {
        instances.link().cut();
        eventually(() -> assertThat(cache.getCacheManager()
                        .unwrap(NearCacheManager.class)
                        .getStatus()
                        .outageCause())
                .isNotNull());
    }

    private void restore(Cache<?, ?> cache) {
        instances.link().restore();
        awaitCluster(cache);
    }

    /** Runs a step on the member, once the record of a write is acknowledged and before its call is answered. */
    private static final class AfterStore implements MapInterceptor {

        private static final long serialVersionUID = 1L;

        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            Optional.ofNullable(afterNextStore.getAndSet(null)).ifPresent(Runnable::run);
            return newValue;
        }

        @Override
        public Object interceptGet(Object value) {
            return value;
        }

        @Override
        public Object interceptRemove(Object value) {
            return value;
        }

        @Override
        public void afterGet(Object value) {}

        @Override
        public void afterPut(Object value) {}

        @Override
        public void afterRemove(Object value) {}
    }
}
