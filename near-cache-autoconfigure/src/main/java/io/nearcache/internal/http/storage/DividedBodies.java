package io.nearcache.internal.http.storage;

import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.http.protocol.Answer;
import io.nearcache.internal.http.protocol.Body;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.UUID;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The bodies of the divided mode, which pass one part at a time. A part is its format version (1 byte), the version of its
 * body (16), its index (8) and its content, so one that is under the wrong key or of the wrong size is seen as missing.
 */
public final class DividedBodies implements BodyStore {

    static final int PREFIX_BYTES = 25;

    private static final byte FORMAT_VERSION = 1;

    /** Parts outlive their header by this much, so that the last download to begin can end. */
    private static final long GRACE = Duration.ofMinutes(10).toMillis();

    private final Engine cache;
    private final int partitionSize;
    private final long maxSize;

    DividedBodies(Engine cache, int partitionSize, long maxSize) {
        this.cache = cache;
        this.partitionSize = partitionSize;
        this.maxSize = maxSize;
    }

    public static String key(UUID version, long index) {
        return version + "/" + index;
    }

    public static byte[] encode(UUID version, long index, byte[] content, int length) {
        return ByteBuffer.allocate(PREFIX_BYTES + length)
                .put(FORMAT_VERSION)
                .putLong(version.getMostSignificantBits())
                .putLong(version.getLeastSignificantBits())
                .putLong(index)
                .put(content, 0, length)
                .array();
    }

    @Override
    public long maxSize() {
        return maxSize;
    }

    @Override
    public Recorder record(long retention, long now) {
        long limit = cache.settings().remoteTimeToLive().toMillis();
        long usable = limit == 0 ? retention : Math.min(retention, limit - Math.min(GRACE, limit / 2));
        return new PartRecorder(now + usable, Duration.ofMillis(usable + GRACE));
    }

    @Override
    public void copy(Body body, Answer.Range range, ByteSink out) throws IOException {
        for (long position = range.start(); position < range.end(); ) {
            byte[] part = read(body, position / partitionSize);
            if (part == null) {
                throw new MissingPartException();
            }
            int offset = PREFIX_BYTES + (int) (position % partitionSize);
            int length = (int) Math.min(part.length - offset, range.end() - position);
            out.write(part, offset, length);
            position += length;
        }
    }

    @Override
    public boolean exists(Body body) {
        return body.size() == 0 || read(body, 0) != null;
    }

    @Override
    public void remove(Body body) {
        if (body instanceof Body.Parts parts) {
            remove(parts.version(), (Math.min(parts.size(), maxSize) + partitionSize - 1) / partitionSize);
        }
    }

    private void remove(UUID version, long count) {
        cache.removeConstants(LongStream.range(0, count)
                .mapToObj(index -> key(version, index))
                .toList());
    }

    private byte @Nullable [] read(Body body, long index) {
        if (!(body instanceof Body.Parts parts)) {
            return null;
        }
        Object found = Claim.read(cache, key(parts.version(), index));
        byte[] prefix = encode(parts.version(), index, new byte[0], 0);
        return found instanceof byte[] part
                        && part.length == PREFIX_BYTES + Math.min(partitionSize, parts.size() - index * partitionSize)
                        && Arrays.equals(part, 0, PREFIX_BYTES, prefix, 0, PREFIX_BYTES)
                ? part
                : null;
    }

    private final class PartRecorder implements Recorder {

        private final UUID version = UUID.randomUUID();
        private final byte[] pending = new byte[partitionSize];
        private final long usableUntil;
        private final Duration lifetime;
        private int filled;
        private long parts;
        private long size;

        PartRecorder(long usableUntil, Duration lifetime) {
            this.usableUntil = usableUntil;
            this.lifetime = lifetime;
        }

        @Override
        public boolean append(byte[] bytes, int offset, int length) {
            for (int done = 0; done < length; ) {
                int taken = Math.min(length - done, partitionSize - filled);
                System.arraycopy(bytes, offset + done, pending, filled, taken);
                filled += taken;
                done += taken;
                if (filled == partitionSize && !storePending()) {
                    return false;
                }
            }
            return true;
        }

        @Override
        public @Nullable Body finish() {
            return filled == 0 || storePending() ? new Body.Parts(version, size, usableUntil) : null;
        }

        @Override
        public void discard() {
            remove(version, parts);
        }

        private boolean storePending() {
            long index = parts++;
            byte[] part = encode(version, index, pending, filled);
            size += filled;
            filled = 0;
            return cache.putConstant(key(version, index), part, lifetime);
        }
    }
}
