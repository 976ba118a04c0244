package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.ByteWriter;
import io.nearcache.internal.codec.UnreadableException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The constants of the key format: a version, then one part. A part is a tag and what stands beside that tag below, or a
 * {@link KeyScalar}. Counts are varints, and a text is its count of UTF-16 units and then a varint for each, so that lone
 * surrogates survive.
 */
public final class KeyFormat {

    static final int VERSION = 1;
    public static final int MAX_DEPTH = 64;

    /** Nothing follows. */
    static final int NULL = 0;

    /** The name of the class and the name of the constant, which is an enum's or a singleton. */
    static final int ENUM = 1;

    /** The name of the class, a count, and a name and a part for each field. */
    static final int OBJECT = 2;

    // Each of these has a count and that many parts. Those of a set or a map are sorted by their bytes.
    static final int ARGUMENTS = 3;
    static final int LIST = 4;
    static final int SET = 5;
    static final int MAP = 6;
    static final int ENTRY = 7;
    static final int OPTIONAL = 8;
    static final int ARRAY = 9;

    /** The name of the class, a count and that many parts: a primitive array or optional, a queue, a well-known class. */
    static final int SEQUENCE = 10;

    /** Only straight after the version: the key is local, and the one part that follows is its outline. */
    static final int OUTLINE = 11;

    /** In an outline, a part with no stable form. Nothing follows. */
    static final int OPAQUE = 12;

    /** Only ahead of the one part, and after {@link #OUTLINE}: the text of the key's tenant. */
    static final int SCOPE = 13;

    static final String FIX = "Choose a key that is plain data, as in @Cacheable(key = \"#item.id\")";

    private KeyFormat() {}

    /** Returns the tenant of a key, from bytes that may be anything. */
    static @Nullable String scopeOf(byte[] bytes) {
        int head = headOf(bytes);
        if (bytes.length <= head || bytes[head] != SCOPE || bytes[0] != VERSION) {
            return null;
        }
        try {
            return new ByteReader(bytes, head + 1).text();
        } catch (UnreadableException notAKey) {
            return null;
        }
    }

    /** Returns the bytes that a key has for another tenant, or for none. */
    static byte[] inScope(byte[] bytes, @Nullable String scope) {
        int head = Math.min(headOf(bytes), bytes.length);
        int part = head;
        if (scopeOf(bytes) != null) {
            ByteReader in = new ByteReader(bytes, head + 1);
            in.text();
            part = in.position();
        } else if (scope == null) {
            return bytes;
        }
        ByteWriter out = new ByteWriter().bytes(Arrays.copyOf(bytes, head));
        if (scope != null) {
            out.varint(SCOPE).text(scope);
        }
        return out.bytes(Arrays.copyOfRange(bytes, part, bytes.length)).from(0);
    }

    private static int headOf(byte[] bytes) {
        return isOutline(bytes) ? 2 : 1;
    }

    static boolean isOutline(byte[] bytes) {
        return bytes.length > 1 && bytes[1] == OUTLINE && bytes[0] == VERSION;
    }
}
