package io.nearcache.internal.preload;

import io.nearcache.internal.codec.key.Key;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** The file in which the preloader keeps the near keys of one cache. */
public final class KeyFile {

    private static final Log logger = LogFactory.getLog(KeyFile.class);

    private static final int READABLE_NAME_LENGTH = 64;
    private static final int ID_BYTES = 16;
    private static final String DRAFT_SUFFIX = ".tmp";

    /** A draft that has not grown for this long has lost its writer. */
    private static final Duration DRAFT_LIFE = Duration.ofMinutes(1);

    private final Path directory;
    private final Path path;
    private final KeyFileFormat format;

    public KeyFile(Path directory, String mapName) {
        byte[] id = idOf(mapName);
        this.directory = directory;
        this.path = directory.resolve(readable(mapName) + "-" + HexFormat.of().formatHex(id) + ".keys");
        this.format = new KeyFileFormat(path, id);
    }

    public Path path() {
        return path;
    }

    /** Replaces the file, in one atomic step, with the keys that the source hands to its visitor. */
    public void store(Consumer<Consumer<Key>> keys) throws IOException {
        try {
            if (!Files.isDirectory(directory)) {
                Files.createDirectories(directory);
            }
            deleteAbandonedDrafts();
            replaceWith(keys);
        } catch (IOException ex) {
            throw new IOException(
                    "The key file " + path + " cannot be written (" + ex + "). Set preloader.directory to a directory"
                            + " that this process may write and that has free space.",
                    ex);
        }
    }

    private void replaceWith(Consumer<Consumer<Key>> keys) throws IOException {
        Path draft = Files.createTempFile(directory, path.getFileName() + ".", DRAFT_SUFFIX);
        try {
            try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
                format.write(Channels.newOutputStream(channel), keys);
                channel.force(true);
            }
            Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    /**
     * Checks the whole file, and then hands over the bytes of each key.
     *
     * @return the number of keys, which is 0 if there is no file
     * @throws IOException if the file cannot be read, or is empty, torn or foreign
     */
    public long read(Consumer<byte[]> keyBytes) throws IOException {
        // Both passes read one open file, which another process can replace but not change.
        FileChannel channel;
        try {
            channel = FileChannel.open(path);
        } catch (NoSuchFileException ex) {
            return 0;
        } catch (IOException ex) {
            throw unreadable(ex);
        }
        try (channel) {
            format.read(Channels.newInputStream(channel), key -> {});
            return format.read(Channels.newInputStream(channel.position(0)), keyBytes);
        } catch (KeyFileFormat.BadFileException ex) {
            throw ex;
        } catch (IOException ex) {
            throw unreadable(ex);
        }
    }

    private IOException unreadable(IOException cause) {
        return new IOException(
                "The key file " + path + " cannot be read (" + cause + "). Let this process read it, or set"
                        + " preloader.directory to another directory.",
                cause);
    }

    private void deleteAbandonedDrafts() throws IOException {
        Instant limit = Instant.now().minus(DRAFT_LIFE);
        try (DirectoryStream<Path> drafts =
                Files.newDirectoryStream(directory, path.getFileName() + ".*" + DRAFT_SUFFIX)) {
            for (Path draft : drafts) {
                try {
                    if (Files.getLastModifiedTime(draft).toInstant().isBefore(limit)) {
                        Files.delete(draft);
                    }
                } catch (IOException ex) {
                    logger.debug("Left a draft that another process has moved or still holds: " + draft, ex);
                }
            }
        }
    }

    /** Has no dot, so that no system takes it for a hidden file or a device. */
    private static String readable(String mapName) {
        String safe = mapName.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "_");
        return safe.isEmpty() ? "_" : safe.substring(0, Math.min(safe.length(), READABLE_NAME_LENGTH));
    }

    /** Hashes the UTF-16 units as they are, since an encoder would turn all unpaired surrogates into one character. */
    private static byte[] idOf(String mapName) {
        ByteBuffer units = ByteBuffer.allocate(mapName.length() * Character.BYTES);
        units.asCharBuffer().put(mapName);
        try {
            return Arrays.copyOf(MessageDigest.getInstance("SHA-256").digest(units.array()), ID_BYTES);
        } catch (NoSuchAlgorithmException ex) {
            throw new IllegalStateException("Every Java platform has SHA-256", ex);
        }
    }
}
