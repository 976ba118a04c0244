package io.nearcache.internal.change;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The cached results that a piece of work has read. Work inside other work counts for that too. */
public final class ReadSet {

    /** Past this, a read stands for its whole cache. */
    private static final int MAX_READS = 10_000;

    private static final ThreadLocal<@Nullable ReadSet> OF_THREAD = new ThreadLocal<>();

    /** Keeps the thread-local off the hit path while no thread is loading. */
    private static final AtomicInteger tracking = new AtomicInteger();

    private final Set<Read> reads = new HashSet<>(0);

    /** Returns the set of the work that this thread is in. */
    public static @Nullable ReadSet current() {
        return tracking.get() == 0 ? null : OF_THREAD.get();
    }

    /** Gathers what this thread reads until the scope is closed. */
    public Scope track() {
        ReadSet outer = OF_THREAD.get();
        OF_THREAD.set(this);
        tracking.incrementAndGet();
        return () -> {
            tracking.decrementAndGet();
            OF_THREAD.set(outer);
            if (outer != null) {
                toList().forEach(read -> outer.add(read.cache, read.key));
            }
        };
    }

    public synchronized void add(String cache, @Nullable Object key) {
        reads.add(new Read(cache, reads.size() < MAX_READS ? key : null));
    }

    public synchronized List<Read> toList() {
        return List.copyOf(reads);
    }

    /** One read, of a key that is encoded or immutable, or else of any key. */
    public record Read(String cache, @Nullable Object key) {}

    public interface Scope extends AutoCloseable {
        @Override
        void close();
    }
}
