package io.nearcache.internal.near;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheSettings;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShortcutsTests {

    @Test
    void aSlowReaderCannotBringBackACopyThatHasLeft() {
        Shortcuts shortcuts = new Shortcuts();
        Copy copy = new Copy("k", "old", 0, 0);
        shortcuts.add(copy);
        assertThat(shortcuts.find("k")).isSameAs(copy);

        shortcuts.retire(copy);
        shortcuts.add(copy);

        assertThat(shortcuts.find("k")).isNull();
    }

    @Test
    void keysWithOneHashKeepTheirOwnValues() {
        TestStore cache = TestStore.onHeap(NearCacheSettings.builder());
        cache.put("Aa", "first");
        cache.put("BB", "second");
        assertThat(cache.get("Aa")).isEqualTo("first");
        assertThat(cache.get("BB")).isEqualTo("second");

        cache.put("Aa", "third");
        cache.store.invalidate(TestStore.key("BB"));

        assertThat(cache.get("Aa")).isEqualTo("third");
        assertThat(cache.get("BB")).isNull();
    }

    @Test
    void anEvictedCopyIsNotServed() {
        TestStore cache = TestStore.onHeap(NearCacheSettings.builder().evictionSize(50));

        cache.fill("k", 500, "v");

        assertThat(IntStream.range(0, 500).filter(i -> cache.get("k" + i) != null))
                .hasSize(50);
    }
}
