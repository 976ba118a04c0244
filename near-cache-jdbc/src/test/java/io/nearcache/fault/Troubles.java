package io.nearcache.fault;

import io.nearcache.fault.Event.Span;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** When something was wrong with the cluster or an instance: the faults, the outages and the starts. */
final class Troubles {

    /** How long after a fault or timeout the cluster may still count as away: a client has to notice and reconnect. */
    static final Duration AFTERMATH = Duration.ofSeconds(1);

    private final List<Span> spans;
    private final History history;

    /** By the start of each span, the latest end of all that had begun by then. */
    private final NavigableMap<Long, Long> latestEnd = new TreeMap<>();

    Troubles(History history) {
        this.history = history;
        this.spans = Stream.of(Span.Kind.FAULT, Span.Kind.AWAY, Span.Kind.WARMING_UP)
                .flatMap(kind -> history.spans(kind).stream())
                .toList();
        spans.forEach(span -> latestEnd.merge(span.start(), span.end(), Math::max));
        long latest = Long.MIN_VALUE;
        for (Map.Entry<Long, Long> entry : latestEnd.entrySet()) {
            latest = Math.max(latest, entry.getValue());
            entry.setValue(latest);
        }
    }

    /** Tells whether anything was wrong in this time, or shortly before. */
    boolean any(long from, long to) {
        Map.Entry<Long, Long> begun = latestEnd.floorEntry(to);
        return begun != null && begun.getValue() >= from - AFTERMATH.toNanos();
    }

    /** Tells the same of one instance and the members. Until it is killed, the fault that kills it is no trouble. */
    boolean of(int instance, long from, long to) {
        long killedAt = history.killedAt(instance);
        return killedAt <= to
                || spans.stream()
                        .filter(span -> span.instance() == Span.ALL_INSTANCES
                                || (span.instance() == instance && !span.overlaps(killedAt, killedAt)))
                        .anyMatch(span -> span.overlaps(from - AFTERMATH.toNanos(), to));
    }
}
