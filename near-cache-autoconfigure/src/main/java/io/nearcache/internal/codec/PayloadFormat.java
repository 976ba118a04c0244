package io.nearcache.internal.codec;

/**
 * Writes and reads the payloads of values other than null. Each starts with {@link #VERSION} and a byte for its kind.
 *
 * <table>
 *   <caption>What follows the kind</caption>
 *   <tr><td>{@link #BYTES}<td>the array
 *   <tr><td>{@link #STRING}<td>UTF-8
 *   <tr><td>{@link #TREE}, {@link #GRAPH}, {@link #INTERPRETED}
 *       <td>the size of a head, in it the codec's name and a {@link ClassTable}, Fory's bytes
 *   <tr><td>{@link #CUSTOM}<td>the codec's name, its bytes
 * </table>
 */
interface PayloadFormat {

    byte VERSION = 1;

    byte BYTES = 0;
    byte STRING = 1;
    byte TREE = 2;
    byte GRAPH = 3;
    byte CUSTOM = 4;
    byte INTERPRETED = 5;

    /** The size of the version and the kind. */
    int PREFIX = 2;

    String codecName();

    byte[] write(Object value);

    /** Throws unless a payload of this version is of this codec, and its classes are fit to be read. */
    void check(byte[] payload);

    /** Reads a payload that was written here, or has passed {@link #check}. */
    Object read(byte[] payload);

    /** Returns such a payload without what only {@link #check} needs. */
    default byte[] strip(byte[] payload) {
        return payload;
    }

    default void warmUp() {}

    /** Lets go of the application's classes. */
    default void clear() {}

    default UnreadableException otherCodec() {
        return new UnreadableException("The entry was written by another codec than " + codecName(), null);
    }
}
