package io.nearcache.fault;

import static java.util.Comparator.comparingLong;
import static java.util.function.BinaryOperator.minBy;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The events of a run, arranged for the questions that the checker asks. */
final class History {

    private final List<Read> reads = new ArrayList<>();
    private final Map<Span.Kind, List<Span>> spans = new EnumMap<>(Span.Kind.class);
    private final Map<Long, Write> writesByVersion = new HashMap<>();
    private final Map<Integer, NavigableMap<Long, Write>> writesByKey = new HashMap<>();
    private final Map<Integer, NavigableMap<Long, Long>> drainedByInstance = new HashMap<>();
    private final Map<Row, Long> loadEnds = new HashMap<>();
    private final Map<Integer, Long> firstSignOfLife = new HashMap<>();
    private final Map<Integer, Long> lastSignOfLife = new HashMap<>();

    History(List<? extends Event> events) {
        for (Event event : events) {
            if (event instanceof Read read) {
                reads.add(read);
                if (read.ranMethod() && read.result() != null) {
                    loadEnds.put(read.result(), read.end());
                }
            } else if (event instanceof Write write) {
                // Of the records of one write, the last knows most.
                writesByVersion.merge(
                        write.version(), write, minBy(comparingLong(Write::end).thenComparingLong(Write::changedAt)));
                lastSignOfLife.merge(write.instance(), write.start(), Math::max);
            } else if (event instanceof Span span) {
                lastSignOfLife.merge(span.instance(), span.end(), Math::max);
                if (span.kind() == Span.Kind.DRAINED) {
                    firstSignOfLife.merge(span.instance(), span.end(), Math::min);
                    drained(span.instance()).put(span.start(), span.end());
                } else {
                    spans(span.kind()).add(span);
                }
            }
        }
        writesByVersion.forEach((version, write) -> IntStream.range(write.key(), write.key() + write.keys())
                .forEach(key -> ofKey(key).put(version, write)));
    }

    List<Read> reads() {
        return reads;
    }

    Collection<Write> writes() {
        return writesByVersion.values();
    }

    List<Span> spans(Span.Kind kind) {
        return spans.computeIfAbsent(kind, absent -> new ArrayList<>());
    }

    /** Returns the write that took a version, or {@code null}. */
    Write write(long version) {
        return writesByVersion.get(version);
    }

    /** Returns the writes that reach a key, with a version above the first and up to the second. */
    Collection<Write> writes(int key, long after, long upTo) {
        return ofKey(key).subMap(after, false, upTo, true).values();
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

    /** Returns when the call that made a row ended, or {@link Event#NEVER} if its process died without saying. */
    long storedBy(Row row) {
        return switch (row.origin()) {
            case ANNOTATED_PUT, PUT_BY_HAND -> write(row.version()).end();
            case LOAD, SNAPSHOT, SESSION, NESTED, TRACKED, LATE_TAG -> loadEnds.getOrDefault(row, Event.NEVER);
        };
    }

    /** Returns when an instance was gone, or {@link Event#NEVER}. */
    long killedAt(int instance) {
        return spans(Span.Kind.KILLED).stream()
                .filter(kill -> kill.instance() == instance)
                .mapToLong(Span::end)
                .findAny()
                .orElse(Event.NEVER);
    }

    /** Returns the instances that ran all this while. */
    List<Integer> instancesAlive(long from, long to) {
        return firstSignOfLife.keySet().stream()
                .filter(each -> firstSignOfLife.get(each) <= from && killedAt(each) > to)
                .toList();
    }

    private NavigableMap<Long, Write> ofKey(int key) {
        return writesByKey.computeIfAbsent(key, absent -> new TreeMap<>());
    }

    private NavigableMap<Long, Long> drained(int instance) {
        return drainedByInstance.computeIfAbsent(instance, absent -> new TreeMap<>());
    }
}
