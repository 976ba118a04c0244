package io.nearcache.internal.http.filter;

import io.nearcache.internal.http.protocol.Answer;
import io.nearcache.internal.http.storage.ByteSink;
import io.nearcache.internal.http.storage.Recording;
import java.io.EOFException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Sends the client its range of a body as the bytes come, and records all of them. */
final class Tee implements ByteSink {

    static final Answer.Range ALL = new Answer.Range(0, Long.MAX_VALUE);
    static final Answer.Range NOTHING = new Answer.Range(0, 0);

    private final ByteSink client;
    private final Answer.Range wanted;
    private final @Nullable Recording recording;
    private final long length;
    private final long maxSize;
    private long position;
    private @Nullable IOException clientFailure;
    private boolean cutShort;

    Tee(ByteSink client, Answer.Range wanted, @Nullable Recording recording, long length, long maxSize) {
        this.client = client;
        this.wanted = wanted;
        this.recording = recording;
        this.length = length;
        this.maxSize = maxSize;
    }

    /** Tells whether it stopped the application, because nobody wanted the rest. */
    boolean wasCutShort() {
        return cutShort;
    }

    @Override
    public void write(byte[] bytes, int offset, int count) throws IOException {
        long start = Math.max(position, wanted.start());
        long end = Math.min(position + count, wanted.end());
        long first = position;
        position += count;
        if (start < end) {
            send(() -> client.write(bytes, offset + (int) (start - first), (int) (end - start)));
            if (end == wanted.end()) {
                send(client::flush);
            }
        }
        boolean recorded = recording != null && recording.append(bytes, offset, count);
        if (clientFailure != null && !recorded) {
            throw clientFailure;
        }
        if (first >= wanted.end() && length > maxSize) {
            cutShort = true;
            // To the application and to Spring, this is a client that has hung up.
            throw new EOFException("The client has all that it asked for");
        }
    }

    @Override
    public void flush() throws IOException {
        send(client::flush);
    }

    @Override
    public void close() throws IOException {
        send(client::close);
    }

    /** Media players hang up all the time. A body with a known end is recorded to that end all the same. */
    private void send(Step step) throws IOException {
        try {
            if (clientFailure == null) {
                step.run();
            }
        } catch (IOException e) {
            clientFailure = e;
        }
        if (clientFailure != null && (recording == null || length < 0)) {
            if (recording != null) {
                recording.discard();
            }
            throw clientFailure;
        }
    }

    private interface Step {
        void run() throws IOException;
    }
}
