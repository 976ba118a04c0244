package io.nearcache.internal.codec;

import java.util.Arrays;

/** Reads what a {@link ByteWriter} wrote. It believes no count that is larger than the bytes left. */
public final class ByteReader {

    private final byte[] bytes;
    private int position;

    public ByteReader(byte[] bytes, int position) {
        this.bytes = bytes;
        this.position = position;
    }

    public int position() {
        return position;
    }

    public boolean atEnd() {
        return position == bytes.length;
    }

    public int varint() {
        int value = 0;
        for (int shift = 0; shift < Integer.SIZE && position < bytes.length; shift += 7) {
            byte next = bytes[position++];
            value |= (next & 0x7f) << shift;
            if (next >= 0) {
                return value;
            }
        }
        throw damaged();
    }

    /** Reads a count of things that each take at least a byte. */
    public int count() {
        return available(varint());
    }

    public String text() {
        char[] units = new char[count()];
        for (int i = 0; i < units.length; i++) {
            units[i] = (char) varint();
        }
        return new String(units);
    }

    public byte[] bytes(int count) {
        position += available(count);
        return Arrays.copyOfRange(bytes, position - count, position);
    }

    private int available(int count) {
        if (count < 0 || count > bytes.length - position) {
            throw damaged();
        }
        return count;
    }

    public static UnreadableException damaged() {
        return new UnreadableException("The bytes are damaged or foreign", null);
    }
}
