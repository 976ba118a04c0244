package io.nearcache.internal.codec;

import java.util.Arrays;

/** Appends the primitives of the key format and of a payload's header to a growing array. */
public final class ByteWriter {

    private byte[] bytes = new byte[64];
    private int size;

    public static byte[] join(byte[] head, byte[] body) {
        byte[] joined = Arrays.copyOf(head, head.length + body.length);
        System.arraycopy(body, 0, joined, head.length, body.length);
        return joined;
    }

    public int size() {
        return size;
    }

    /** Writes seven bits a byte, lowest first, with the top bit set on all bytes but the last. */
    public ByteWriter varint(int value) {
        reserve(5);
        while ((value & ~0x7f) != 0) {
            bytes[size++] = (byte) (value | 0x80);
            value >>>= 7;
        }
        bytes[size++] = (byte) value;
        return this;
    }

    public ByteWriter text(String text) {
        varint(text.length());
        for (int i = 0; i < text.length(); i++) {
            varint(text.charAt(i));
        }
        return this;
    }

    public ByteWriter bytes(byte[] more) {
        reserve(more.length);
        System.arraycopy(more, 0, bytes, size, more.length);
        size += more.length;
        return this;
    }

    /** Returns the bytes from a position on. */
    public byte[] from(int position) {
        return Arrays.copyOfRange(bytes, position, size);
    }

    public void truncate(int position) {
        size = position;
    }

    private void reserve(int count) {
        if (count > bytes.length - size) {
            bytes = Arrays.copyOf(bytes, Math.max(size + count, 2 * bytes.length));
        }
    }
}
