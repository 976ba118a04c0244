package io.nearcache.fault;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The events of a run, arranged for the questions that the checker asks. */
final class History {

    private final List<Read> reads = new ArrayList<>();
    private final List<Span> spans = new ArrayList<>();
    private final Map<Long, Write> writesByVersion = new HashMap<>();
    private final Map<Integer, NavigableMap<Long, Write>> writesByKey = new HashMap<>();
    private final Map<Integer, NavigableMap<Long, Long>> drainedByInstance = new HashMap<>();
    private final Map<Integer, Long> lastSignOfLife = new HashMap<>();

    History(List<? extends Event> events) {
        for (Event event : events) {
            if (event instanceof Read read) {
                reads.add(read);
            } else if (event instanceof Write write) {
                // A write is recorded before its commit, and again if it ends.
                writesByVersion.merge(write.version(), write, (one, other) -> one.end() < other.end() ? one : other);
                lastSignOfLife.merge(write.instance(), write.start(), Math::max);
            } else if (event instanceof Span span) {
                lastSignOfLife.merge(span.instance(), span.end(), Math::max);
                if (span.kind() == Span.Kind.DRAINED) {
                    drained(span.instance()).put(span.start(), span.end());
                } else {
                    spans.add(span);
                }
            }
        }
        writesByVersion.forEach((version, write) -> ofKey(write.key()).put(version, write));
    }

    List<Read> reads() {
        return reads;
    }

    Collection<Write> writes() {
        return writesByVersion.values();
    }

    List<Span> spans(Span.Kind kind) {
        return spans.stream().filter(span -> span.kind() == kind).toList();
    }

    /** Returns the write that committed a version, or {@code null}. */
    Write write(long version) {
        return writesByVersion.get(version);
    }

    /** Returns the writes of a key, and the clears, with a version above the first and up to the second. */
    List<Write> writes(int key, long after, long upTo) {
        List<Write> writes =
                new ArrayList<>(ofKey(key).subMap(after, false, upTo, true).values());
        writes.addAll(ofKey(Write.ALL_KEYS).subMap(after, false, upTo, true).values());
        return writes;
    }

    /** Returns when the write's instance first had none pending after it, or {@link Event#NEVER} if it died first. */
    long acknowledgedAt(Write write) {
        Map.Entry<Long, Long> drained = drained(write.instance()).ceilingEntry(write.end());
        return drained == null ? Event.NEVER : drained.getValue();
    }

    /** Returns when a write was acknowledged, or else when its instance was last heard of. */
    long settledAt(Write write) {
        return Math.min(acknowledgedAt(write), lastSignOfLife.get(write.instance()));
    }

    private NavigableMap<Long, Write> ofKey(int key) {
        return writesByKey.computeIfAbsent(key, absent -> new TreeMap<>());
    }

    private NavigableMap<Long, Long> drained(int instance) {
        return drainedByInstance.computeIfAbsent(instance, absent -> new TreeMap<>());
    }
}
