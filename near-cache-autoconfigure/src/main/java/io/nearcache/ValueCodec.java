package io.nearcache;

/**
 * Turns values into bytes and back. A bean of this type replaces the default, Apache Fory, for all caches. It is called by
 * many threads at once, and it alone decides which classes are safe to decode.
 */
public interface ValueCodec {

    /** Returns the name of this format. An entry written under another name is a miss, so change it with the format. */
    String name();

    /** Returns the bytes of a value, or throws if it has none. */
    byte[] encode(Object value);

    /** Returns a new copy of the value, or throws to make the entry a miss. It must not change or keep the bytes. */
    Object decode(byte[] bytes);
}
