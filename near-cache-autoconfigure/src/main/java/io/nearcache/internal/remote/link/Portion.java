package io.nearcache.internal.remote.link;

import io.nearcache.internal.concurrent.Deadline;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * How many items one call of a long job takes on. A call that was too large for its timeout would fail again for ever, so
 * the portion shrinks after a failure, and grows back with each success. One thread at a time may use it.
 */
public final class Portion {

    /** The values that one call should bring onto the heap. */
    public static final long MAX_BYTES = 4 << 20;

    private static final int SHRINKS_BY = 8;

    private final int least;
    private final int most;
    private int size;

    public Portion(int least, int most) {
        this(least, most, most);
    }

    private Portion(int least, int first, int most) {
        this.least = least;
        this.size = first;
        this.most = most;
    }

    /** Returns a portion of values, which starts small since they may be large. */
    public static Portion ofValues(int most) {
        return new Portion(1, 4, most);
    }

    public int size() {
        return size;
    }

    /** Makes a call of this portion under a deadline, and learns from how it goes. */
    public <T> T call(Deadline deadline, Supplier<T> call) {
        long time = deadline.remainingNanos();
        try {
            T answer = call.get();
            // A slow answer may be all latency, so it still adds a little.
            size = Math.min(most, size + (deadline.remainingNanos() > time / 3 * 2 ? size : 1));
            return answer;
        } catch (UnavailableException e) {
            size = Math.max(least, size / SHRINKS_BY);
            throw e;
        }
    }

    /** Keeps the next call within {@link #MAX_BYTES}, if its values are like these. */
    public void fitTo(IntStream valueSizes) {
        valueSizes.average().ifPresent(bytes -> size = (int) Math.max(least, Math.min(size, MAX_BYTES / bytes)));
    }
}
