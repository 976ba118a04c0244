package io.nearcache.internal.codec;

import org.jspecify.annotations.Nullable;

/**
 * Writes and reads the payloads of values other than null. Each starts with {@link #VERSION} and a byte for its kind.
 *
 * <table>
 *   <caption>What follows the kind</caption>
 *   <tr><td>{@link #BYTES}<td>the array
 *   <tr><td>{@link #STRING}<td>UTF-8
 *   <tr><td>{@link #TREE}, {@link #GRAPH}, {@link #INTERPRETED}, {@link #EXACT}
 *       <td>the size of a head, in it the codec's name and a {@link ClassTable}, Fory's bytes
 *   <tr><td>{@link #CUSTOM}<td>the codec's name, its bytes
 *   <tr><td>{@link #KEYED}<td>the size of a key's payload, that payload, the value's payload. No codec sees this kind
 * </table>
 */
public interface PayloadFormat {

    byte VERSION = 1;

    byte BYTES = 0;
    byte STRING = 1;
    byte TREE = 2;
    byte GRAPH = 3;
    byte CUSTOM = 4;
    byte INTERPRETED = 5;
    byte EXACT = 6;
    byte KEYED = 7;

    /** The size of the version and the kind. */
    int PREFIX = 2;

    String codecName();

    /** Writes a value. If it may be partial, unloaded associations and transient fields are left out. */
    Written write(Object value, boolean allowPartial);

    /** Throws unless a payload of this version is of this codec, and its classes are fit to be read. */
    void check(byte[] payload);

    /** Reads a payload that was written here, or has passed {@link #check}. */
    Object read(byte[] payload);

    /** Returns such a payload without what only {@link #check} needs. */
    default byte[] strip(byte[] payload) {
        return payload;
    }

    /** Lets payloads hold a class, as if it had been written here. */
    default void allow(String className) {}

    default void warmUp() {}

    /** Lets go of the application's classes. */
    default void clear() {}

    default UnreadableException otherCodec() {
        return new UnreadableException("The entry was written by another codec than " + codecName(), null);
    }

    /** A payload, and the copy to keep in place of a value that is tied to a Hibernate session. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Written(byte[] payload, @Nullable Object detached) {}
}
