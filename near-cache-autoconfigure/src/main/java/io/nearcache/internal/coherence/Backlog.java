package io.nearcache.internal.coherence;

import io.nearcache.internal.remote.log.InvalidationLog;
import io.nearcache.internal.remote.log.InvalidationLog.Item;
import io.nearcache.internal.remote.log.InvalidationLog.Page;
import io.nearcache.internal.remote.log.LogRecord;
import io.nearcache.internal.remote.log.Notice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** What the log holds before a new anchor, as far as it still matters: the open intents and the latest heartbeats. */
final class Backlog {

    /** Older than this by our clock and its sender's, beyond its own time of trust, a heartbeat is taken to have run out. */
    private static final long CLOCK_MARGIN_MICROS = TimeUnit.SECONDS.toMicros(10);

    private final long nowMicros = InvalidationLog.nowMicros();
    private final Map<Notice.Confirmed, Unconfirmed> intents = new LinkedHashMap<>();
    private final Map<Long, Notice.Heartbeat> heartbeats = new HashMap<>();

    /** The age of the oldest record since which there is no gap, or the largest number if that is the log's first. */
    private long coveredMicros = Long.MAX_VALUE;

    private Backlog() {}

    /** @throws UnavailableException if the log cannot be read */
    static Backlog before(long anchor, InvalidationLog log) {
        Backlog backlog = new Backlog();
        long next = 0;
        boolean gap = false;
        for (boolean more = anchor > 0; more; ) {
            Page page = log.read(next);
            more = !page.reachesTail();
            for (Item item : page.items()) {
                LogRecord record = item.record();
                gap |= item.sequence() != next || record == null;
                next = item.sequence() + 1;
                if (item.sequence() >= anchor) {
                    more = false;
                } else if (record != null) {
                    backlog.add(record, gap, log.isOwn(record));
                    gap = false;
                }
            }
        }
        backlog.coveredMicros = gap ? 0 : backlog.coveredMicros;
        return backlog;
    }

    Map<Notice.Confirmed, Unconfirmed> intents() {
        return intents;
    }

    Map<Long, Notice.Heartbeat> heartbeats() {
        return heartbeats;
    }

    /** Tells whether it holds every record of this long ago or later. */
    boolean covers(long nanos) {
        return coveredMicros - CLOCK_MARGIN_MICROS > TimeUnit.NANOSECONDS.toMicros(nanos);
    }

    /** Returns how much of this time before the anchor it holds no records for, if clocks are within a second. */
    long lacking(long nanos) {
        long covered = TimeUnit.MICROSECONDS.toNanos(coveredMicros) - TimeUnit.SECONDS.toNanos(1);
        return nanos - Math.max(0, Math.min(nanos, covered));
    }

    private void add(LogRecord record, boolean afterGap, boolean own) {
        long ageMicros = Math.max(0, nowMicros - record.sentAtMicros());
        coveredMicros = afterGap ? ageMicros : coveredMicros;
        for (Notice notice : record.notices()) {
            if (notice instanceof Notice.Confirmed end) {
                intents.remove(end);
            } else if (!own && notice instanceof Notice.Intended part) {
                Unconfirmed intent = intents.computeIfAbsent(
                        new Notice.Confirmed(record.origin(), part.intent()), unused -> new Unconfirmed());
                intent.parts.add(part);
                intent.ageNanos = TimeUnit.MICROSECONDS.toNanos(ageMicros);
            } else if (!own && notice instanceof Notice.Heartbeat beat) {
                boolean current = ageMicros - CLOCK_MARGIN_MICROS < TimeUnit.MILLISECONDS.toMicros(beat.trustMillis());
                heartbeats.compute(record.origin(), (origin, earlier) -> current ? beat : null);
            }
        }
    }

    /** One open intent. Its age goes by its writer's clock and ours. */
    static final class Unconfirmed {

        final List<Notice.Intended> parts = new ArrayList<>();
        long ageNanos;
    }
}
