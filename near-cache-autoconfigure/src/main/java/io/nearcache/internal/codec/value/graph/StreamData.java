package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Hashes the numbers, texts and bytes that a class's own serialization methods write. Fory's streams lay these out otherwise
 * than {@code DataOutput} says, so a {@code readObject} may misread them. Its copy then writes other data.
 */
final class StreamData extends ObjectOutputStream {

    private boolean atRoot = true;
    private long digest;

    private StreamData() throws IOException {
        super(OutputStream.nullOutputStream());
        enableReplaceObject(true);
    }

    /** Returns 0 for an object that writes no such data. */
    static long of(Object object) {
        try (StreamData out = new StreamData()) {
            out.writeObject(object);
            return out.digest;
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** Leaves out what the object holds, and the JDK's own forms, which tell such things as the capacity of a table. */
    @Override
    protected @Nullable Object replaceObject(Object object) {
        boolean own = atRoot
                && object instanceof Serializable
                && !Serializable.class.isAssignableFrom(Classes.jdkBase(object.getClass()));
        atRoot = false;
        return own ? object : null;
    }

    @Override
    public void write(int value) {
        note((byte) value);
    }

    @Override
    public void writeBoolean(boolean value) {
        note(value ? 1 : 0);
    }

    @Override
    public void writeByte(int value) {
        note((byte) value);
    }

    @Override
    public void writeShort(int value) {
        note((short) value);
    }

    @Override
    public void writeChar(int value) {
        note((char) value);
    }

    @Override
    public void writeInt(int value) {
        note(value);
    }

    @Override
    public void writeLong(long value) {
        note(value);
    }

    @Override
    public void writeFloat(float value) {
        note(Float.floatToIntBits(value));
    }

    @Override
    public void writeDouble(double value) {
        note(Double.doubleToLongBits(value));
    }

    @Override
    public void writeBytes(String value) {
        note(value.hashCode());
    }

    @Override
    public void writeChars(String value) {
        note(value.hashCode());
    }

    @Override
    public void writeUTF(String value) {
        note(value.hashCode());
    }

    @Override
    public void write(byte[] bytes) {
        write(bytes, 0, bytes.length);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        CRC32C checksum = new CRC32C();
        checksum.update(bytes, offset, length);
        note(checksum.getValue());
    }

    /** The names of classes are not data. */
    @Override
    protected void writeClassDescriptor(ObjectStreamClass descriptor) {}

    /** A sum, since a copy of a hash table may write its elements in another order. */
    private void note(long value) {
        digest += Census.mix(1, value);
    }
}
