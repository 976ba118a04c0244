package io.nearcache.fault;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.groupingBy;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Holds a recorded history against the promises. It excuses the known limits one read and one write at a time. */
final class Checker {

    /** A lookup and a fill, and seconds for the method and for a machine that is too busy to run the caller. */
    static final Duration LONGEST_CALL = Limits.REMOTE_TIMEOUT.multipliedBy(2).plusSeconds(4);

    /** How long after a fault or timeout the cluster may still count as away: a client has to notice and reconnect. */
    static final Duration AFTERMATH = Duration.ofSeconds(1);

    private static final long MAX_STALENESS = Limits.MAX_STALENESS.toNanos();

    private final History history;
    private final List<Span> pauses;
    private final Verdict verdict;

    private Checker(History history) {
        this.history = history;
        this.pauses = history.spans(Span.Kind.PAUSED);
        this.verdict =
                new Verdict((long) history.reads().size() + history.writes().size());
    }

    static Verdict check(List<? extends Event> events) {
        Checker checker = new Checker(new History(events));
        checker.history.reads().forEach(checker::checkValue);
        checker.checkOneLoad();
        checker.checkCalls();
        return checker.verdict;
    }

    /** Promises 1 to 3. */
    private void checkValue(Read read) {
        Row row = read.result();
        if (row == null || read.runs() > 0) {
            verdict.add(Finding.MISS, () -> read);
        } else if (row.key() != read.key() || !wasCommitted(row)) {
            verdict.add(Finding.WRONG_VALUE, () -> read);
        } else if (row.version() >= read.truth()) {
            verdict.add(Finding.CURRENT, () -> read);
        } else {
            Write missed = history.writes(read.key(), row.version(), read.truth()).stream()
                    .max((one, other) -> judge(read, one).compareTo(judge(read, other)))
                    .orElseThrow();
            verdict.add(
                    judge(read, missed),
                    () -> read + " missed " + missed + ", acknowledged at " + history.acknowledgedAt(missed));
        }
    }

    private boolean wasCommitted(Row row) {
        Write write = history.write(row.version());
        return write == null ? row.version() == 0 : write.key() == row.key() || write.key() == Write.ALL_KEYS;
    }

    /** Judges a read that returned a value older than a write. */
    private Finding judge(Read read, Write write) {
        Row row = read.result();
        long acknowledgedAt = history.acknowledgedAt(write);
        Finding finding;
        if (read.instance() == write.instance() && write.end() < read.start()) {
            finding = Finding.OWN_WRITE_UNSEEN;
        } else if (row.loader() != Row.PUT && row.loader() != read.instance() && acknowledgedAt < row.loadedAt()) {
            // It can only have come through the cluster, which should have refused it.
            finding = Finding.LOAD_OUTLIVED_WRITE;
        } else if (acknowledgedAt < read.start() - MAX_STALENESS) {
            finding = Finding.TOO_STALE;
        } else if (acknowledgedAt == Event.NEVER && write.start() < read.start() - MAX_STALENESS) {
            finding = Finding.WRITER_DIED;
        } else {
            finding = write.end() < read.start() - MAX_STALENESS ? Finding.WRITER_CUT_OFF : Finding.WITHIN_BOUND;
        }
        // A put that had returned before the newer write began has no excuse, however late it landed.
        boolean racingPut =
                row.loader() == Row.PUT && history.write(row.version()).end() >= write.start();
        return finding.isBreach() && racingPut ? Finding.RACING_PUT : finding;
    }

    /** Promise 4: between two sync loads of a key, something must have happened to the first one's lease or value. */
    private void checkOneLoad() {
        List<Event> troubles = troubles();
        Map<Integer, List<Read>> loadsByKey = history.reads().stream()
                .filter(read -> read.sync() && read.runs() > 0)
                .sorted(comparingLong(Read::ranAt))
                .collect(groupingBy(Read::key));
        loadsByKey.forEach((key, loads) -> {
            List<Write> writes = history.writes(key, 0, Long.MAX_VALUE);
            verdict.add(Finding.LOAD_NEEDED, () -> loads.get(0));
            for (int i = 1; i < loads.size(); i++) {
                List<Read> pair = loads.subList(i - 1, i + 1);
                verdict.add(judge(pair.get(0), pair.get(1), writes, troubles), () -> pair);
            }
        });
    }

    private Finding judge(Read first, Read second, List<Write> writes, List<Event> troubles) {
        long from = Math.min(first.start(), second.start());
        if (writes.stream().anyMatch(write -> write.start() <= second.ranAt() && history.settledAt(write) >= from)) {
            return Finding.LOAD_NEEDED;
        }
        long to = Math.max(first.end(), second.end());
        return troubles.stream().anyMatch(trouble -> trouble.overlaps(from - AFTERMATH.toNanos(), to))
                ? Finding.LOAD_IN_FAULT
                : Finding.SECOND_LOAD;
    }

    /** Returns the faults, the outages, and the calls that took long enough to have timed out. */
    private List<Event> troubles() {
        List<Event> troubles = new ArrayList<>(history.spans(Span.Kind.FAULT));
        troubles.addAll(history.spans(Span.Kind.AWAY));
        Stream.<Event>concat(history.reads().stream(), history.writes().stream())
                .filter(call ->
                        call.end() != Event.NEVER && call.end() - call.start() >= Limits.REMOTE_TIMEOUT.toNanos())
                .forEach(troubles::add);
        return troubles;
    }

    /** Promise 5. */
    private void checkCalls() {
        history.spans(Span.Kind.FAILED).forEach(failure -> verdict.add(Finding.CALL_FAILED, () -> failure));
        for (Read read : history.reads()) {
            checkLength(read, read.instance(), read.sync() ? LONGEST_CALL.plus(Limits.MAX_LOAD_WAIT) : LONGEST_CALL);
            if (read.runs() > 1) {
                verdict.add(Finding.METHOD_RAN_TWICE, () -> read);
            }
        }
        for (Write write : history.writes()) {
            verdict.add(Finding.WRITE, () -> write);
            if (write.end() != Event.NEVER) {
                checkLength(write, write.instance(), LONGEST_CALL);
            }
        }
    }

    private void checkLength(Event call, int instance, Duration limit) {
        long length = call.end() - call.start();
        for (Span pause : pauses) {
            if (pause.instance() == instance && pause.overlaps(call.start(), call.end())) {
                length -= Math.min(pause.end(), call.end()) - Math.max(pause.start(), call.start());
            }
        }
        if (length > limit.toNanos()) {
            verdict.add(Finding.CALL_TOO_LONG, () -> call);
        }
    }
}
