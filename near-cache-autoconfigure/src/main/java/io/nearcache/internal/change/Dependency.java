package io.nearcache.internal.change;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import org.jspecify.annotations.Nullable;

/**
 * Something whose write ends a result: a key of a cache. A tag is a key of the cache of tags, and is its own name. Any other
 * dependency has a name that starts with NUL, as no application's tag does.
 *
 * @param key {@code null} for any key
 */
public record Dependency(String cache, @Nullable Key key) {

    /** The cache whose keys are tags. No application can give one this name. */
    public static final String TAGS = "\0tags";

    public static final String ANY_CACHE = "\0any";

    private static final String PREFIX = "\0entry:";
    private static final int MAX_KEY_BYTES = 1024;
    private static final KeyCodec KEYS = new KeyCodec();

    /** The name of what work depends on if nobody saw what it read. */
    public static final String EVERY_WRITE = nameOf(ANY_CACHE, null);

    /** Returns the name of an entry. A key that is local or large stands for its whole cache. */
    public static String nameOf(String cache, @Nullable Key key) {
        boolean named = key != null && !key.isLocal() && key.bytes().length <= MAX_KEY_BYTES;
        return PREFIX + cache.length() + ":" + cache
                + (key != null && named ? new String(key.bytes(), ISO_8859_1) : "");
    }

    /** Tells whether a name is that of entries, and not of a tag. */
    public static boolean isEntry(String name) {
        return name.startsWith(PREFIX);
    }

    public static Dependency named(String name) {
        if (!isEntry(name)) {
            return new Dependency(TAGS, KEYS.encode(name));
        }
        int cacheAt = name.indexOf(':', PREFIX.length()) + 1;
        int keyAt = cacheAt + Integer.parseInt(name, PREFIX.length(), cacheAt - 1, 10);
        return new Dependency(
                name.substring(cacheAt, keyAt),
                keyAt == name.length()
                        ? null
                        : KEYS.decode(name.substring(keyAt).getBytes(ISO_8859_1)));
    }
}
