package io.nearcache.actuate;

import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;

/** Works out which keys an operator may mean by a text, since keys of different types are different entries. */
final class TextKeys {

    private static final List<Function<String, Object>> PARSERS =
            List.of(text -> text, Long::valueOf, Integer::valueOf, UUID::fromString);

    private TextKeys() {}

    static List<Object> writtenAs(String text) {
        List<Object> keys = new ArrayList<>();
        for (Function<String, Object> parser : PARSERS) {
            try {
                Object key = parser.apply(text);
                // The parsers are lenient, but "007" is not the key 7.
                if (key.toString().equalsIgnoreCase(text)) {
                    keys.add(key);
                }
            } catch (IllegalArgumentException notOfThisType) {
                // The text is no key of this type.
            }
        }
        return keys;
    }
}
