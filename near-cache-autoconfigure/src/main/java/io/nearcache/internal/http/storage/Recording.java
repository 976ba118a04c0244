package io.nearcache.internal.http.storage;

import io.nearcache.internal.http.protocol.Body;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** A copy of a body on its way to the client. It gives up, and leaves nothing behind, as soon as the body cannot be stored. */
public final class Recording {

    private final ReentrantLock lock = new ReentrantLock();
    private final Runnable onGivingUp;
    private BodyStore.@Nullable Recorder recorder;
    private long room;

    public Recording(BodyStore bodies, long retention, long now, Runnable onGivingUp) {
        this.recorder = bodies.record(retention, now);
        this.room = bodies.maxSize();
        this.onGivingUp = onGivingUp;
    }

    /** Takes the next bytes, and tells whether it is still recording. */
    public boolean append(byte[] bytes, int offset, int length) {
        lock.lock();
        try {
            room -= length;
            if (recorder != null && (room < 0 || !recorder.append(bytes, offset, length))) {
                discard();
                onGivingUp.run();
            }
            return recorder != null;
        } finally {
            lock.unlock();
        }
    }

    /** Returns the body, which is then the caller's to remove, or {@code null} if it has given up. */
    @Nullable
    public Body finish() {
        lock.lock();
        try {
            Body body = recorder == null ? null : recorder.finish();
            if (body != null) {
                recorder = null;
            }
            return body;
        } finally {
            lock.unlock();
        }
    }

    public void discard() {
        lock.lock();
        try {
            if (recorder != null) {
                recorder.discard();
                recorder = null;
            }
        } finally {
            lock.unlock();
        }
    }
}
