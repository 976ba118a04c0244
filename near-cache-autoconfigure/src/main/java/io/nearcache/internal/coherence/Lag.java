package io.nearcache.internal.coherence;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** How long the latest records of other instances took to arrive, by their clocks and ours. */
public final class Lag {

    private final long[] micros = new long[1024];
    private long count;

    synchronized void add(long lagMicros) {
        micros[(int) (count++ % micros.length)] = Math.max(0, lagMicros);
    }

    public @Nullable Duration percentile(int percent) {
        long[] sorted = copy();
        Arrays.sort(sorted);
        int rank = (sorted.length * percent + 99) / 100;
        return rank == 0 ? null : Duration.of(sorted[rank - 1], ChronoUnit.MICROS);
    }

    private synchronized long[] copy() {
        return Arrays.copyOf(micros, (int) Math.min(count, micros.length));
    }
}
