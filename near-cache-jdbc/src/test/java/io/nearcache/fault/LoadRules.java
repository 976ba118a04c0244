package io.nearcache.fault;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.groupingBy;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Write;
import io.nearcache.fault.Row.Origin;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Promise 4: between two sync loads of a key, something must have happened to the first one's lease or value. Only the plain
 * table is held to it, since the others refresh, or have results that are not to be stored.
 */
final class LoadRules {

    private final History history;
    private final Troubles troubles;
    private final Verdict verdict;

    /** The calls that took long enough to have timed out. */
    private final List<Event> slowCalls;

    LoadRules(History history, Troubles troubles, Verdict verdict) {
        this.history = history;
        this.troubles = troubles;
        this.verdict = verdict;
        this.slowCalls = Stream.<Event>concat(history.reads().stream(), history.writes().stream())
                .filter(call ->
                        call.end() != Event.NEVER && call.end() - call.start() >= Limits.REMOTE_TIMEOUT.toNanos())
                .toList();
    }

    void check() {
        history.reads().stream()
                .filter(read -> read.runs() > 0 && Table.of(read.key()) == Table.PLAIN)
                .sorted(comparingLong(Read::ranAt))
                .collect(groupingBy(Read::key))
                .forEach(this::check);
    }

    private void check(int key, List<Read> all) {
        List<Read> inTransactions =
                all.stream().filter(LoadRules::isInTransaction).toList();
        List<Read> loads = all.stream()
                .filter(read -> read.sync() && !isInTransaction(read))
                .toList();
        Collection<Write> writes = history.writes(key, 0, Long.MAX_VALUE);
        loads.stream().findFirst().ifPresent(first -> verdict.add(Finding.LOAD_NEEDED, () -> first));
        for (int i = 1; i < loads.size(); i++) {
            List<Read> pair = loads.subList(i - 1, i + 1);
            verdict.add(judge(pair.get(0), pair.get(1), writes, inTransactions), () -> pair);
        }
    }

    private Finding judge(Read first, Read second, Collection<Write> writes, List<Read> inTransactions) {
        long from = Math.min(first.start(), second.start());
        if (writes.stream().anyMatch(write -> write.start() <= second.ranAt() && history.settledAt(write) >= from)) {
            return Finding.LOAD_NEEDED;
        }
        long to = Math.max(first.end(), second.end());
        return troubles.any(from, to)
                        || Stream.concat(slowCalls.stream(), inTransactions.stream())
                                .anyMatch(call -> call.overlaps(from - Troubles.AFTERMATH.toNanos(), to))
                ? Finding.LOAD_IN_FAULT
                : Finding.SECOND_LOAD;
    }

    /** Its result may be refused, or stored after its call. So may that of a session. */
    private static boolean isInTransaction(Read load) {
        return load.result() != null
                && Set.of(Origin.SNAPSHOT, Origin.SESSION)
                        .contains(load.result().origin());
    }
}
