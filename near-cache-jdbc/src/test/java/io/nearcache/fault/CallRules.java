package io.nearcache.fault;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Promise 5: whether a call ended well, and in time. */
final class CallRules {

    /** A lookup and a fill, and seconds for the method and for a machine that is too busy to run the caller. */
    static final Duration LONGEST_CALL = Limits.REMOTE_TIMEOUT.multipliedBy(2).plusSeconds(4);

    /** More than three slow loads or a strict writer's wait take, and less than a lease that nobody ends. */
    static final int LONGEST_WAIT_IN_TICKS = 70;

    /** An instance may have other writes to deliver before it is seen to have none. */
    static final int LONGEST_DELIVERY_IN_TICKS = 2 * LONGEST_WAIT_IN_TICKS;

    private final History history;
    private final Troubles troubles;
    private final Verdict verdict;
    private final List<Span> standstills;

    CallRules(History history, Troubles troubles, Verdict verdict) {
        this.history = history;
        this.troubles = troubles;
        this.verdict = verdict;
        this.standstills = Stream.of(Span.Kind.PAUSED, Span.Kind.WARMING_UP)
                .flatMap(kind -> history.spans(kind).stream())
                .toList();
    }

    void check() {
        history.spans(Span.Kind.FAILED).forEach(failure -> verdict.add(Finding.CALL_FAILED, () -> failure));
        history.reads().forEach(this::check);
        history.writes().forEach(this::check);
    }

    private void check(Read read) {
        checkLength(read, read.instance(), read.sync() ? LONGEST_CALL.plus(Limits.MAX_LOAD_WAIT) : LONGEST_CALL);
        if (read.runs() > 1) {
            verdict.add(Finding.METHOD_RAN_TWICE, () -> read);
        }
    }

    private void check(Write write) {
        verdict.add(Finding.WRITE, () -> write);
        if (write.end() == Event.NEVER) {
            return;
        }
        // The strict cache makes all tags strict. Such a write may wait for the others before its change and after it.
        boolean strict = Table.isStrict(write.key())
                || write.evictsTag()
                || Set.of(Table.REGION, Table.SQL).contains(Table.of(write.key()));
        checkLength(write, write.instance(), LONGEST_CALL.plus(Limits.MAX_STALENESS.multipliedBy(strict ? 2 : 0)));
        if (write.refused()) {
            verdict.add(strict ? judgeRefusal(write) : Finding.CALL_FAILED, () -> write);
        }
        long acknowledgedAt = history.acknowledgedAt(write);
        if (acknowledgedAt != Event.NEVER
                && isHealthy(write.end(), acknowledgedAt)
                && outlasts(write.end(), acknowledgedAt, LONGEST_DELIVERY_IN_TICKS)) {
            verdict.add(Finding.UNDELIVERED, () -> write + ", acknowledged at " + acknowledgedAt);
        }
    }

    private static Finding judgeRefusal(Write write) {
        if (write.changedNothing()) {
            return Finding.REFUSED;
        }
        return write.manner() == Write.Manner.TRANSACTION ? Finding.CALL_FAILED : Finding.REFUSED_LATE;
    }

    private void checkLength(Event call, int instance, Duration limit) {
        long length = call.end() - call.start();
        for (Span still : standstills) {
            if (still.instance() == instance && still.overlaps(call.start(), call.end())) {
                length -= Math.min(still.end(), call.end()) - Math.max(still.start(), call.start());
            }
        }
        if (length > limit.toNanos()) {
            verdict.add(Finding.CALL_TOO_LONG, () -> call);
        } else if (isHealthy(call.start(), call.end())) {
            boolean stalled = outlasts(call.start(), call.end(), LONGEST_WAIT_IN_TICKS);
            verdict.add(stalled ? Finding.STALLED : Finding.PROMPT, () -> call);
        }
    }

    private boolean isHealthy(long from, long to) {
        return !troubles.any(from, to);
    }

    /** A caller may wait for any instance, so the slowest {@link Pacer} counts. */
    private boolean outlasts(long from, long to, int ticks) {
        return to - from >= Pacer.PAUSE.toNanos() * ticks
                && history.spans(Span.Kind.TICK).stream()
                                .filter(tick -> tick.start() >= from && tick.end() <= to)
                                .collect(groupingBy(Span::instance, counting()))
                                .values()
                                .stream()
                                .filter(count -> count >= ticks)
                                .count()
                        >= Deployment.SLOTS;
    }
}
