package io.nearcache.internal.diagnosis;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A bypass and a limit on the lifetime reach every instance, and lose no write. */
class ControlTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final NearCache here = managers.cache();
    private final Inspection operator = managers.latest().diagnostics().inspect("rows");
    private final NearCache there = managers.cache();

    @Test
    void aBypassedCacheServesAndStoresNothingOnAnyInstance() {
        there.get("held", () -> "old");

        assertThat(operator.bypass()).isTrue();
        managers.settle();

        for (NearCache cache : List.of(here, there, managers.cache())) {
            assertThat(cache.get("held", () -> "fresh")).isEqualTo("fresh");
            assertThat(cache.get("new", () -> "first")).isEqualTo("first");
            assertThat(cache.getAll(List.of("held"), keys -> Map.of("held", "bulk")))
                    .containsValue("bulk");
            assertThat(cache.retrieve("held", () -> CompletableFuture.completedFuture("later"))
                            .join())
                    .isEqualTo("later");
            assertThat(cache.getStatistics().size()).isZero();
        }
        assertThat(sharedMember().getMap(here.getMapName()).size()).isEqualTo(1);
        assertThat(managers.latest().getCache("other").get("a", () -> "value")).isEqualTo("value");
        assertThat(managers.latest().getCache("other").hasNearCopy("a")).isTrue();
    }

    @Test
    void writesGoOnMeanwhile() {
        List.of("evicted", "put", "kept").forEach(key -> there.get(key, () -> "old"));
        operator.bypass();
        managers.settle();

        there.evict("evicted");
        here.put("put", "new");
        operator.resume();
        managers.settle();

        for (NearCache cache : List.of(here, there, managers.cache())) {
            assertThat(cache.get("evicted")).isNull();
            assertThat(cache.get("put", String.class)).isEqualTo("new");
            assertThat(cache.get("kept", String.class)).isEqualTo("old");
        }
    }

    @Test
    void aLoadThatWasRunningLeavesNoCopy() {
        there.get("key", () -> {
            operator.bypass();
            managers.settle();
            return "value";
        });

        assertThat(there.get("key")).isNull();
    }

    @Test
    void aLimitEndsOldAndNewEntriesWhateverTheirOwnLifetime() {
        there.get("old", () -> "value");
        there.put("own", "value", Duration.ofDays(3));
        clock.advance(Duration.ofSeconds(20));

        operator.limitLifetime(Duration.ofSeconds(30));
        managers.settle();
        NearCache later = managers.cache();
        later.get("new", () -> "value");
        assertThat(List.of("old", "own", "new")).allMatch(key -> there.get(key) != null && later.get(key) != null);

        clock.advance(Duration.ofSeconds(11));
        assertThat(List.of("old", "own")).allMatch(key -> there.get(key) == null && later.get(key) == null);
        assertThat(there.get("new")).isNotNull();

        clock.advance(Duration.ofSeconds(20));
        assertThat(List.of(there, later)).allMatch(cache -> cache.get("new") == null);
    }

    @Test
    void theTimeInWhichAnEntryAnswersForAnErrorFollowsTheLimit() {
        NearCache forgiving = managers.cache(settings -> settings.staleIfError(Duration.ofMinutes(1)));
        Callable<String> failing = () -> {
            throw new IllegalStateException();
        };
        forgiving.get("key", () -> "old");
        operator.limitLifetime(Duration.ofSeconds(30));
        managers.settle();

        clock.advance(Duration.ofSeconds(80));
        assertThat(forgiving.get("key", failing)).isEqualTo("old");
        clock.advance(Duration.ofSeconds(20));
        assertThatThrownBy(() -> forgiving.get("key", failing)).hasRootCauseInstanceOf(IllegalStateException.class);
    }

    @Test
    void anEagerOrStrictCacheHoldsNothingMeanwhile() {
        List<NearCache> caches = List.of(
                managers.cache(settings -> settings.mode(Mode.EAGER).staleIfError(Duration.ofMinutes(1))),
                managers.cache(settings -> settings.consistency(Consistency.STRICT)));
        caches.forEach(cache -> cache.get("held", () -> "old"));

        operator.bypass();
        here.put("put", "new");
        managers.settle();

        assertThat(caches).allMatch(cache -> cache.get("held") == null && cache.get("put") == null);
        assertThatThrownBy(() -> caches.get(0).get("held", () -> {
                    throw new IllegalStateException();
                }))
                .hasRootCauseInstanceOf(IllegalStateException.class);
        operator.resume();
        await().atMost(Duration.ofMinutes(1)).until(() -> caches.get(0).hasNearCopy("put"));
    }

    @Test
    void runningInstancesPutBackWhatTheClusterHasLost() {
        operator.bypass();
        managers.settle();
        sharedMember().getMap(managers.log(sharedMember()).getName()).clear();

        managers.latest().stop();
        managers.latest().start();

        await().atMost(Duration.ofMinutes(1)).until(() -> sharedMember()
                .getMap(managers.log(sharedMember()).getName())
                .containsKey("controls"));
        managers.cache();
        assertThat(managers.latest().diagnostics().bypassed()).containsExactly("rows");
    }

    @Test
    void withoutTheClusterNothingChanges() {
        Inspection cutOff = managers.latest().diagnostics().inspect("rows");
        managers.latest().stop();

        assertThat(cutOff.bypass()).isFalse();
        assertThat(cutOff.isBypassed()).isFalse();
    }
}
