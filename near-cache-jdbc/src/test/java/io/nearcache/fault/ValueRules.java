package io.nearcache.fault;

import static java.util.Comparator.comparing;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Write;
import io.nearcache.fault.Event.Write.Manner;
import io.nearcache.fault.Row.Origin;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Promises 1 to 3, 8 and 9: whether a read may have returned what it did. */
final class ValueRules {

    private static final long MAX_STALENESS = Limits.MAX_STALENESS.toNanos();
    private static final long REMOTE_TIMEOUT = Limits.REMOTE_TIMEOUT.toNanos();
    private static final long ADOPTION_TIME = Limits.ADOPTION_TIME.toNanos();

    /** After this an intent that could not be renewed has to be sent again, which a commit cannot insist on. */
    private static final long INTENT_LAPSES = Limits.LEASE_TIME.toNanos() / 4 * 3;

    private final History history;
    private final Troubles troubles;
    private final Verdict verdict;

    /** For each write whose writer died after its intent, the instances that are sure to have read that. */
    private final Map<Write, List<Integer>> witnesses = new HashMap<>();

    ValueRules(History history, Troubles troubles, Verdict verdict) {
        this.history = history;
        this.troubles = troubles;
        this.verdict = verdict;
    }

    void check() {
        history.writes().forEach(this::findWitnesses);
        history.reads().forEach(this::check);
    }

    private void findWitnesses(Write write) {
        long killedAt = history.killedAt(write.instance());
        if (history.acknowledgedAt(write) != Event.NEVER || killedAt == Event.NEVER || !hadIntentAhead(write)) {
            return;
        }
        List<Integer> found = history.instancesAlive(write.start(), killedAt + ADOPTION_TIME).stream()
                .filter(other -> !troubles.of(other, write.start(), killedAt + ADOPTION_TIME))
                .toList();
        if (!found.isEmpty()) {
            witnesses.put(write, found);
            verdict.add(Finding.DIED_AFTER_INTENT, () -> write);
        }
    }

    /** No caller is told whether its intent was acknowledged. It was, if its wait was neither timed out nor troubled. */
    private boolean hadIntentAhead(Write write) {
        return write.manner() != Manner.BY_HAND
                && write.changedAt() != Event.NEVER
                && write.changedAt() - write.start() < REMOTE_TIMEOUT
                && !troubles.of(write.instance(), write.start(), write.changedAt());
    }

    private void check(Read read) {
        Row row = read.result();
        if (row == null || read.ranMethod()) {
            verdict.add(Finding.MISS, () -> read);
        } else if (row.key() != read.key() || !wasCommitted(row)) {
            verdict.add(Finding.WRONG_VALUE, () -> read);
        } else if (row.version() >= read.truth()) {
            verdict.add(Table.isStrict(read.key()) ? Finding.CURRENT_STRICT : Finding.CURRENT, () -> read);
        } else {
            Write missed = history.writes(read.key(), row.version(), read.truth()).stream()
                    .filter(write -> !write.changedNothing())
                    .max(comparing(write -> judge(read, write)))
                    .orElseThrow();
            verdict.add(
                    judge(read, missed),
                    () -> read + " missed " + missed + ", acknowledged at " + history.acknowledgedAt(missed));
        }
    }

    private boolean wasCommitted(Row row) {
        Write write = history.write(row.version());
        return write == null ? row.version() == 0 : write.reaches(row.key()) && !write.changedNothing();
    }

    /** Judges a read that returned a value older than a write. */
    private Finding judge(Read read, Write write) {
        Finding finding = judgeByTime(read, write);
        Row row = read.result();
        // A put or load that had ended before the newer write began has no excuse, however late it landed.
        if (!finding.isBreach() || row.origin() == Origin.LOAD || history.storedBy(row) < write.start()) {
            return finding;
        }
        if (row.origin() == Origin.PUT_BY_HAND) {
            return Finding.RACING_PUT;
        }
        if (finding == Finding.STRICT_READ_STALE || finding == Finding.CHANGE_LOST) {
            return finding;
        }

        return switch (row.origin()) {
            case ANNOTATED_PUT -> Finding.OLDER_PUT_STAYED;
            case SNAPSHOT -> Finding.SNAPSHOT_OUTLIVED_WRITE;
            case SESSION -> Finding.SESSION_OUTLIVED_WRITE;
            case NESTED -> hadIntentAhead(write) ? Finding.NESTED_OUTLIVED_WRITE : Finding.NESTED_WITHOUT_INTENT;
            default -> finding;
        };
    }

    private Finding judgeByTime(Read read, Write write) {
        Row row = read.result();
        long acknowledgedAt = history.acknowledgedAt(write);
        if (Table.isStrict(read.key()) && write.end() < read.start() && returnedAsStrict(write)) {
            return Finding.STRICT_READ_STALE;
        }
        if (read.instance() == write.instance() && write.end() < read.start()) {
            return Finding.OWN_WRITE_UNSEEN;
        }
        // It can only have come through the cluster, which should have refused it. A tag is checked by the reader.
        if (row.maker() != read.instance() && acknowledgedAt < row.madeAt() && !write.evictsTag()) {
            return Finding.LOAD_OUTLIVED_WRITE;
        }
        if (acknowledgedAt < read.start() - MAX_STALENESS) {
            return Finding.TOO_STALE;
        }
        if (acknowledgedAt == Event.NEVER && write.start() < read.start() - MAX_STALENESS) {
            return judgeDeath(read, write);
        }
        return write.end() < read.start() - MAX_STALENESS ? Finding.WRITER_CUT_OFF : Finding.WITHIN_BOUND;
    }

    private static boolean returnedAsStrict(Write write) {
        return !write.refused()
                && (write.manner() != Manner.TRANSACTION || write.end() - write.start() < INTENT_LAPSES);
    }

    /** A reader that may have missed the intent learns of the adopter's evict as of any other. */
    private Finding judgeDeath(Read read, Write write) {
        List<Integer> adopters = witnesses.get(write);
        if (adopters == null) {
            return Finding.WRITER_DIED;
        }
        long allowed = ADOPTION_TIME + (adopters.contains(read.instance()) ? 0 : MAX_STALENESS);
        return read.start() - history.killedAt(write.instance()) > allowed
                ? Finding.CHANGE_LOST
                : Finding.AWAITING_ADOPTION;
    }
}
