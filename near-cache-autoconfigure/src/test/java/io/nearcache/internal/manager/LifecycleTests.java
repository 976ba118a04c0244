package io.nearcache.internal.manager;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.testing.AppVersion;
import io.nearcache.testing.Garbage;
import io.nearcache.testing.Managers;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class LifecycleTests {

    @RegisterExtension
    final Managers managers = new Managers();

    @Test
    void aPausedManagerMissesNothingAndDeliversItsWritesWhenItResumes() {
        NearCache other = managers.cache();
        NearCache cache = managers.cache(settings -> {});
        DefaultNearCacheManager manager = managers.latest();
        cache.get("untouched", () -> "value");

        for (int round = 0; round < 3; round++) {
            String theirs = "theirs " + round;
            String ours = "ours " + round;
            cache.get(theirs, () -> "old");
            other.get(ours, () -> "old");

            manager.stop();
            assertThat(manager.isRunning()).isFalse();
            other.put(theirs, "new");
            cache.evict(ours);
            assertThat(cache.get(ours)).isNull();
            manager.start();

            assertThat(cache.get(theirs, String.class)).isEqualTo("new");
            eventually(() -> assertThat(other.get(ours)).isNull());
        }
        assertThat(cache.hasNearCopy("untouched")).isTrue();
    }

    @Test
    void anEvictFromABeanThatIsDestroyedAfterTheStopIsStillDelivered(CapturedOutput output) {
        NearCache other = managers.cache();
        NearCache cache = managers.cache();
        other.put("key", "old");

        managers.latest().stop();
        cache.evict("key");
        managers.latest().close();

        assertThat(other.get("key")).isNull();
        assertThat(output).doesNotContain("after its manager had closed");
        cache.evict("too late");
        assertThat(output).contains("after its manager had closed");
    }

    @Test
    void aClosedManagerLeavesNoThreadListenerNativeMemoryOrClassLoader(@TempDir Path directory) throws Exception {
        Garbage.awaitCollection(runAndClose(directory));
    }

    // Every thread of a manager has the application's class loader, so one that lives on keeps it from being collected.
    private WeakReference<ClassLoader> runAndClose(Path directory) throws Exception {
        try (AppVersion version = new AppVersion(directory, "int price = 1;")) {
            DefaultNearCacheManager manager = managers.manager(sharedMember(), version.loader(), null);
            manager.configureDefaults(
                    settings -> settings.inMemoryFormat(InMemoryFormat.NATIVE).mode(Mode.EAGER));
            NearCache cache = manager.getCache("items");
            Object item = version.newItem();
            cache.get(item, () -> item);
            assertThat(cache.get(item).get()).isNotSameAs(item).hasSameClassAs(item);
            resultOf(cache.retrieve("other", () -> CompletableFuture.completedFuture("value")));
            onEventLoop(() -> cache.evictIfPresent("other"));
            manager.stop();
            manager.start();
            assertThat(manager.getStatus().nativeMemoryUsed()).isPositive();

            managers.close();

            assertThat(manager.getStatus().nativeMemoryUsed()).isZero();
            return new WeakReference<>(version.loader());
        }
    }

    @Test
    void settingsThatAllCachesShareAreRefusedOnceACacheExists() {
        managers.cache();

        assertThatIllegalStateException()
                .isThrownBy(() -> managers.latest().configureManager(settings -> settings.appPrefix("late")))
                .withMessageContaining("CacheManagerCustomizer");
    }

    @Test
    void aManagerListsTheCachesOfItsPrefixAndTellsListenersOfItsOwn() {
        sharedMember().getMap("somebody's map").put("key", "value");
        managers.manager(sharedMember()).getCache("another instance's").put("key", "value");
        NearCacheManager manager = managers.manager(sharedMember());
        List<String> told = new ArrayList<>();
        manager.getCache("before").put("key", "value");

        manager.onEachCache(cache -> told.add(cache.getName()));

        assertThat(manager.getCache("after")).isSameAs(manager.getCache("after"));
        assertThat(manager.getCacheNames()).containsExactly("after", "another instance's", "before");
        assertThat(told).containsExactly("before", "after");
        manager.resetCaches();
        assertThat(manager.getCache("before").get("key")).isNull();
    }
}
