package io.nearcache.internal.preload;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/** The bytes of a key file: magic, version, the cache's id, keys with their lengths, an end mark and a checksum. */
final class KeyFileFormat {

    private static final byte[] MAGIC = {'N', 'C', 'K', 'F'};
    private static final int VERSION = 1;
    private static final int END = -1;
    private static final int BUFFER_BYTES = 64 * 1024;

    private final Path path;
    private final byte[] cacheId;

    KeyFileFormat(Path path, byte[] cacheId) {
        this.path = path;
        this.cacheId = cacheId;
    }

    void write(OutputStream target, Consumer<Consumer<Key>> keys) throws IOException {
        CRC32C checksum = new CRC32C();
        DataOutputStream out =
                new DataOutputStream(new CheckedOutputStream(new BufferedOutputStream(target, BUFFER_BYTES), checksum));
        out.write(MAGIC);
        out.writeByte(VERSION);
        out.write(cacheId);
        try {
            keys.accept(key -> writeKey(out, key.bytes()));
        } catch (UncheckedIOException ex) {
            throw ex.getCause();
        }
        out.writeInt(END);
        out.writeInt((int) checksum.getValue());
        out.flush();
    }

    private static void writeKey(DataOutputStream out, byte[] key) {
        // A longer key is never cached, and would make the whole file unreadable.
        if (key.length > KeyCodec.MAX_BYTES) {
            return;
        }
        try {
            out.writeInt(key.length);
            out.write(key);
        } catch (IOException ex) {
            throw new UncheckedIOException(ex);
        }
    }

    /** Hands over the keys as it meets them, so before it has seen the checksum, and returns their number. */
    long read(InputStream source, Consumer<byte[]> keys) throws IOException {
        CRC32C checksum = new CRC32C();
        DataInputStream in =
                new DataInputStream(new CheckedInputStream(new BufferedInputStream(source, BUFFER_BYTES), checksum));
        try {
            readHeader(in);
            long count = 0;
            for (int length = in.readInt(); length != END; length = in.readInt()) {
                if (length < 0 || length > KeyCodec.MAX_BYTES) {
                    throw bad("is damaged: a key has an impossible length");
                }
                keys.accept(readBytes(in, length));
                count++;
            }
            int expected = (int) checksum.getValue();
            if (in.readInt() != expected || in.read() >= 0) {
                throw bad("is damaged: its checksum does not match");
            }
            return count;
        } catch (EOFException ex) {
            throw bad("is torn: it ends too early");
        }
    }

    private void readHeader(DataInputStream in) throws IOException {
        byte[] magic = in.readNBytes(MAGIC.length);
        if (magic.length == 0) {
            throw bad("is empty");
        }
        if (!Arrays.equals(magic, Arrays.copyOf(MAGIC, magic.length))) {
            throw bad("was not written by Near Cache");
        }
        int version = in.readUnsignedByte();
        if (version != VERSION) {
            throw bad("has format version " + version + ", and this release reads version " + VERSION);
        }
        if (!Arrays.equals(readBytes(in, cacheId.length), cacheId)) {
            throw bad("belongs to another cache");
        }
    }

    private static byte[] readBytes(DataInputStream in, int length) throws IOException {
        byte[] bytes = new byte[length];
        in.readFully(bytes);
        return bytes;
    }

    private BadFileException bad(String cause) {
        return new BadFileException(
                "The key file " + path + " " + cause + ". Delete it, or let the next store of the keys replace it.");
    }

    /** The file could be read, but is not a whole key file of this cache. */
    static final class BadFileException extends IOException {

        private static final long serialVersionUID = 1L;

        private BadFileException(String message) {
            super(message);
        }
    }
}
