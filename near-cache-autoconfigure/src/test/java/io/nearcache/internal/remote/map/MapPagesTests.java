package io.nearcache.internal.remote.map;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.map.IMap;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class MapPagesTests {

    private final IMap<Object, Object> map = sharedMember().getMap(uniqueName());

    @AfterEach
    void destroy() {
        map.destroy();
    }

    @Test
    void largeValuesComeInShortPagesAndNoneIsLeftOut() {
        IntStream.range(0, 10).forEach(key -> map.set(new byte[] {(byte) key}, new byte[1 << 20]));
        map.set("foreign", "value");
        var entries = map.iterator(MapPages.SIZE);
        List<MapPages.Page> pages = new ArrayList<>();

        var keys = new MapPages<Integer>(
                () -> {
                    pages.add(MapPages.read(entries));
                    return pages.get(pages.size() - 1);
                },
                (key, value) -> (int) key[0]);

        assertThat(keys).toIterable().containsExactlyInAnyOrder(0, 1, 2, 3, 4, 5, 6, 7, 8, 9);
        assertThat(pages).allSatisfy(page -> assertThat(page.entries()).hasSizeLessThanOrEqualTo(4));
    }
}
