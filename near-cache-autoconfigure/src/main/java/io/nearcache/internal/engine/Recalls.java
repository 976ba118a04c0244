package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Link;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Takes back entries that the log vouched for too early. A writer with no intent ahead removes the entry first and tells the
 * log second, and in between a value from before its change can get in. So such an entry is watched for a little longer.
 */
public final class Recalls {

    private static final int MAX_WATCHED = 50_000;
    private static final long PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final SharedEntries entries;
    private final CacheLog log;
    private final Tags tags;
    private final Link link;
    private final Clock clock;
    private final Workers workers;
    private final Consumer<Change> evict;
    private final Duration window;

    /** Each entry, with the time until which no write of it was heard of. Under load, the history does not reach far back. */
    private final Map<Watched, Long> watched = new ConcurrentHashMap<>();

    private final AtomicBoolean scheduled = new AtomicBoolean();

    /** Takes, last, what queues a removal. */
    public Recalls(
            SharedEntries entries,
            CacheLog log,
            Tags tags,
            Link link,
            Clock clock,
            Workers workers,
            Duration window,
            Consumer<Change> evict) {
        this.entries = entries;
        this.log = log;
        this.tags = tags;
        this.link = link;
        this.clock = clock;
        this.workers = workers;
        this.window = window;
        this.evict = evict;
    }

    boolean hasRoom() {
        return watched.size() < MAX_WATCHED;
    }

    void watch(Draft stored) {
        watched.put(
                new Watched(
                        stored.key,
                        stored.unwrittenSince != null,
                        stored.unvouchedTags(),
                        clock.millis(),
                        Value.checksum(stored.value.payload()),
                        Deadline.in(window)),
                stored.vettedAt);
        schedule();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The task cannot fail.
    private void schedule() {
        if (watched.isEmpty() || !scheduled.compareAndSet(false, true)) {
            return;
        }
        try {
            workers.after(PERIOD_NANOS, () -> {
                if (!link.isUp() || !workers.offload(this::look)) {
                    scheduled.set(false);
                    schedule();
                }
            });
        } catch (RejectedExecutionException closed) {
            watched.clear();
        }
    }

    private void look() {
        try {
            Set<Watched> over = watched.keySet().stream()
                    .filter(each -> each.until.hasPassed())
                    .collect(Collectors.toSet());
            if (!over.isEmpty()) {
                log.catchUp(link.deadline());
            }
            // A little early, since a write is entered just after its time is taken.
            long lookedAt = System.nanoTime() - PERIOD_NANOS / 2;
            watched.forEach((each, since) -> {
                boolean last = over.contains(each);
                if (isOutdated(each, since, last)) {
                    recall(each);
                } else if (last) {
                    watched.remove(each);
                } else if (lookedAt - since > 0) {
                    watched.replace(each, lookedAt);
                }
            });
        } catch (UnavailableException e) {
            // They stay watched.
        } finally {
            scheduled.set(false);
            schedule();
        }
    }

    /** An open intent counts only at the last look. Until then, its writer may yet replace the entry with a newer value. */
    private boolean isOutdated(Watched entry, long since, boolean last) {
        return (entry.byKey && (log.wasWritten(entry.key, since) || (last && log.isChanging(entry.key))))
                || entry.tags.stream().anyMatch(tag -> tags.wasEvicted(tag, since));
    }

    /** Mostly the write has taken the entry away, and what is there now is newer. */
    private void recall(Watched entry) {
        if (entries.holds(entry.key, entry.writtenBy, entry.checksum, link.deadline())) {
            evict.accept(new Change.Evict(entry.key));
        }
        watched.remove(entry);
    }

    private record Watched(Key key, boolean byKey, List<String> tags, long writtenBy, int checksum, Deadline until) {}
}
