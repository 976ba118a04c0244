package io.nearcache.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import org.springframework.data.util.Streamable;

class UnusualArgumentTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final ApplicationContext context = Contexts.of(managers.latest(), beans -> {
        beans.register(Writes.class);
        beans.registerBean(Finder.class, () -> id -> "row " + id);
    });
    private final Writes writes = context.getBean(Writes.class);

    static Stream<Object> waysToGiveATag() {
        return Stream.of(Streamable.of("a"), Optional.of("a"), Path.of("a"));
    }

    @Test
    @SuppressWarnings("StreamToIterable") // That it can be walked only once is the point.
    void elementsThatComeOnlyOnceReachBothTheMethodAndTheEvict() {
        cache.putAll(Map.of(1, "old", 2, "old"));

        assertThat(writes.touch(Stream.of(1, 2)::iterator)).containsExactly(1, 2);

        assertThat(Stream.of(1, 2).map(cache::get)).containsOnlyNulls();
    }

    @Test
    void elementsThatTheMethodAddsOrTakesOutAreEvicted() {
        cache.putAll(Map.of(1, "old", 2, "old", 3, "kept"));

        writes.replaceWithTwo(new ArrayList<>(List.of(1)));

        assertThat(Stream.of(1, 2).map(cache::get)).containsOnlyNulls();
        assertThat(cache.get(3, String.class)).isEqualTo("kept");
    }

    @ParameterizedTest
    @MethodSource("waysToGiveATag")
    void aTagIsFoundInWhatHoldsItAlsoForABeanThatIsALambda(Object tags) {
        context.getBean(Finder.class).find("a");
        assertThat(cache.get("a")).isNotNull();

        writes.close(tags);

        assertThat(cache.get("a")).isNull();
    }

    interface Finder {

        @Cacheable("rows")
        @CachePolicy(tags = "#id")
        String find(String id);
    }

    static class Writes {

        @CacheEvictEach("rows")
        public List<Integer> touch(Iterable<Integer> ids) {
            List<Integer> seen = new ArrayList<>();
            ids.forEach(seen::add);
            return seen;
        }

        @CacheEvictEach("rows")
        public void replaceWithTwo(List<Integer> ids) {
            ids.set(0, 2);
        }

        @CacheEvictTags("#tags")
        public void close(Object tags) {}
    }
}
