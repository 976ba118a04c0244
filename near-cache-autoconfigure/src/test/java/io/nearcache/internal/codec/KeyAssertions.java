package io.nearcache.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Checks keys against the {@code equals} of their objects. Each supplier is asked twice, for copies. */
final class KeyAssertions {

    private KeyAssertions() {}

    static void assertShared(Supplier<List<?>> objects) {
        assertFollowEquals(objects, false);
    }

    static void assertLocal(Supplier<List<?>> objects) {
        assertFollowEquals(objects, true);
    }

    /** Returns the bytes as text, with control characters as numbers. */
    static String printable(Key key) {
        return new String(key.bytes(), StandardCharsets.ISO_8859_1)
                .chars()
                .mapToObj(unit -> unit < ' ' ? "<" + unit + ">" : Character.toString(unit))
                .collect(Collectors.joining());
    }

    private static void assertFollowEquals(Supplier<List<?>> source, boolean local) {
        List<Object> objects = new ArrayList<>(source.get());
        objects.addAll(source.get());
        List<Key> keys = objects.stream().map(new KeyCodec()::encode).toList();
        List<Key> again = objects.stream().map(new KeyCodec()::encode).toList();
        for (int i = 0; i < keys.size(); i++) {
            Object object = objects.get(i);
            assertThat(keys.get(i).isLocal())
                    .as("%d, a %s: %s", i, object.getClass(), keys.get(i).whyLocal())
                    .isEqualTo(local);
            for (int j = 0; j < keys.size(); j++) {
                boolean equal = Objects.equals(object, objects.get(j)) && Objects.equals(objects.get(j), object);
                assertThat(keys.get(i).equals(again.get(j)))
                        .as("%d and %d, a %s", i, j, object.getClass())
                        .isEqualTo(equal);
                if (equal) {
                    assertThat(keys.get(i)).hasSameHashCodeAs(again.get(j));
                    assertThat(keys.get(i).outline()).isEqualTo(again.get(j).outline());
                }
            }
        }
    }
}
