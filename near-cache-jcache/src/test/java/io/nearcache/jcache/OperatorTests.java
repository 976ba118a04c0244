package io.nearcache.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The endpoint's controls reach a JCache cache too. */
class OperatorTests {

    @RegisterExtension
    final Instances instances = new Instances();

    private final SteppedClock clock = instances.stopTime();
    private final Table table = new Table();
    private final Cache<String, Integer> cache = instances.cache(table.configuration());
    private final Inspection operator = instances.engines.latest().diagnostics().inspect("rows");

    @Test
    void aBypassedCacheReadsThroughAndStillWrites() {
        cache.put("a", 1);
        table.rows.put("a", 2);

        operator.bypass();

        assertThat(cache.get("a")).isEqualTo(2);
        assertThat(cache.getAll(Set.of("a"))).isEqualTo(Map.of("a", 2));

        cache.put("a", 3);
        table.rows.clear();
        operator.resume();

        assertThat(cache.get("a")).isEqualTo(3);
    }

    @Test
    void aLimitEndsAnEntryThatHasNoExpiry() {
        cache.put("a", 1);
        table.rows.put("a", 2);

        operator.limitLifetime(Duration.ofSeconds(30));
        assertThat(cache.get("a")).isEqualTo(1);
        clock.advance(Duration.ofSeconds(31));

        assertThat(cache.get("a")).isEqualTo(2);
    }
}
