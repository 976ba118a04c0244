package io.nearcache.jcache;

import static io.nearcache.jcache.Instances.near;
import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.nearcache.testing.Gate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.event.CacheEntryListenerException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ListenerTests {

    @RegisterExtension
    final Instances instances = new Instances();

    @Test
    void onlyTheInstanceThatMakesAChangeHearsIt() {
        Cache<String, String> here = instances.cache();
        Cache<String, String> there = instances.cache();
        Events<String, String> heardHere = Events.of(here);
        Events<String, String> heardThere = Events.of(there);

        here.put("k", "a");
        there.put("k", "b");
        here.remove("k");

        eventually(() ->
                assertThat(near(there).getStatistics().invalidationsReceived()).isEqualTo(2));
        assertThat(heardHere.heard).containsExactly("CREATED k=a", "REMOVED k=b");
        assertThat(heardThere.heard).containsExactly("UPDATED k=b");
    }

    @Test
    void anAsynchronousListenerHoldsNobodyUpAndGetsCopiesInOrder() {
        Cache<String, List<Integer>> cache = instances.cache();
        Gate gate = new Gate();
        var events = Events.register(cache, false, () -> gate.pass(true));
        List<Integer> value = new ArrayList<>();

        for (int i = 0; i < 3; i++) {
            value.add(i);
            cache.put("k", value);
        }
        gate.open();

        eventually(() ->
                assertThat(events.heard).containsExactly("CREATED k=[0]", "UPDATED k=[0, 1]", "UPDATED k=[0, 1, 2]"));
    }

    @Test
    void aFailingListenerStopsNeitherTheChangesNorTheOtherListeners() {
        Cache<String, String> cache = instances.cache();
        Events.register(cache, true, () -> {
            throw new IllegalStateException("broken");
        });
        Events<String, String> events = Events.of(cache);

        assertThatExceptionOfType(CacheEntryListenerException.class)
                .isThrownBy(() -> cache.putAll(Map.of("a", "1", "b", "2")))
                .withMessageContaining("broken");

        assertThat(cache).hasSize(2);
        assertThat(events.heard).hasSize(2);
    }

    @Test
    void aListenerMayChangeTheKeyThatItHearsOf() {
        Table table = new Table();
        Cache<String, Integer> cache = instances.cache(table.configuration());
        Events.register(cache, true, () -> cache.replace("k", 1, 2));

        cache.put("k", 1);

        assertThat(cache.get("k")).isEqualTo(2);
        assertThat(table.rows).containsEntry("k", 2);
    }
}
