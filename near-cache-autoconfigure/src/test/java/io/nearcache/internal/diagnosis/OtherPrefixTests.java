package io.nearcache.internal.diagnosis;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Managers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Evicts that cannot reach the entries of another application are reported. */
class OtherPrefixTests {

    @RegisterExtension
    final Managers filling = new Managers();

    @RegisterExtension
    final Managers evicting = new Managers();

    private final String name = uniqueName();
    private final String shared = uniqueName();
    private final String readHere = uniqueName();

    @Test
    void namesBothPrefixesAndNoCacheThatIsFilledUnderItsOwn() {
        DefaultNearCacheManager other = filling.manager(sharedMember());
        List.of(name, shared, readHere).forEach(cache -> other.getCache(cache).put(1, "value"));
        evicting.manager(sharedMember()).getCache(shared).put(1, "value");
        DefaultNearCacheManager manager = evicting.manager(sharedMember());
        manager.declare(Map.of(name, false, shared, false, readHere, true));

        manager.getCache(readHere).evict(1);

        await().atMost(Duration.ofMinutes(1))
                .until(() -> !manager.diagnostics().problems().isEmpty());
        assertThat(manager.diagnostics().problems()).containsOnlyKeys(name);
        assertThat(manager.diagnostics().problems().get(name))
                .contains(other.getSettings().appPrefix(), manager.getSettings().appPrefix(), "nearcache.app-prefix");
    }

    @Test
    void anEvictByHandIsReportedUntilTheCacheIsReadHere() {
        filling.manager(sharedMember()).getCache(name).put(1, "value");
        DefaultNearCacheManager manager = evicting.manager(sharedMember());

        manager.getCache(name).evict(1);
        await().atMost(Duration.ofMinutes(1))
                .until(() -> manager.diagnostics().problems().containsKey(name));

        manager.getCache(name).get(1);
        await().atMost(Duration.ofMinutes(1))
                .until(() -> manager.diagnostics().problems().isEmpty());
    }
}
