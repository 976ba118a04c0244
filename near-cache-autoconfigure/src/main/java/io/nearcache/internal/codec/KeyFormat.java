package io.nearcache.internal.codec;

/**
 * The constants of the key format: a version, then one part. A part is a tag and what stands beside that tag below, or a
 * {@link KeyScalar}. Counts are varints, and a text is its count of UTF-16 units and then a varint for each, so that lone
 * surrogates survive.
 */
final class KeyFormat {

    static final int VERSION = 1;
    static final int MAX_DEPTH = 64;

    /** Nothing follows. */
    static final int NULL = 0;

    /** The name of the class and the name of the constant. */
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

    /** The name of the class, a count and that many parts: a primitive array or optional, a queue, a map's values. */
    static final int SEQUENCE = 10;

    private KeyFormat() {}
}
