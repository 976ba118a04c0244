package io.nearcache.internal.codec;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The frame around all that we store in the cluster: a letter for the format, its version, a body and a CRC-32C. */
public final class Frames {

    private static final int HEAD = 2;
    private static final int TAIL = Integer.BYTES;

    private Frames() {}

    /** Returns a buffer that is ready for a body of this size. */
    public static ByteBuffer begin(char format, int version, int bodySize) {
        return ByteBuffer.allocate(HEAD + bodySize + TAIL).put((byte) format).put((byte) version);
    }

    @SuppressWarnings("ByteBufferBackingArray") // It is the buffer that begin allocated.
    public static byte[] end(ByteBuffer frame) {
        return frame.putInt(checksum(frame.array())).array();
    }

    /** Returns the body, or {@code null} if this is not an intact frame of the format and version. */
    public static @Nullable ByteBuffer body(@Nullable Object stored, char format, int version) {
        if (!(stored instanceof byte[] bytes) || bytes.length < HEAD + TAIL) {
            return null;
        }
        ByteBuffer frame = ByteBuffer.wrap(bytes);
        boolean intact =
                frame.get() == format && frame.get() == version && frame.getInt(bytes.length - TAIL) == checksum(bytes);
        return intact ? frame.limit(bytes.length - TAIL) : null;
    }

    /** Writes chars as they are, since an encoding would change text that is not well-formed. */
    public static ByteBuffer putText(ByteBuffer body, String text) {
        body.putInt(text.length());
        for (int i = 0; i < text.length(); i++) {
            body.putChar(text.charAt(i));
        }
        return body;
    }

    public static int sizeOf(String text) {
        return Integer.BYTES + Character.BYTES * text.length();
    }

    public static String getText(ByteBuffer body) {
        char[] text = new char[getLength(body, Character.BYTES)];
        for (int i = 0; i < text.length; i++) {
            text[i] = body.getChar();
        }
        return new String(text);
    }

    /** Reads the number of elements that follow, and throws {@link BufferUnderflowException} unless they can. */
    public static int getLength(ByteBuffer body, int elementSize) {
        int length = body.getInt();
        if (length < 0 || length > body.remaining() / elementSize) {
            throw new BufferUnderflowException();
        }
        return length;
    }

    private static int checksum(byte[] frame) {
        CRC32C checksum = new CRC32C();
        checksum.update(frame, 0, frame.length - TAIL);
        return (int) checksum.getValue();
    }
}
