package io.nearcache.fault;

import static io.nearcache.fault.Event.NEVER;
import static io.nearcache.fault.Event.Span.Kind.AWAY;
import static io.nearcache.fault.Event.Span.Kind.DRAINED;
import static io.nearcache.fault.Event.Span.Kind.FAULT;
import static io.nearcache.fault.Event.Span.Kind.KILLED;
import static io.nearcache.fault.Event.Write.Manner.ANNOTATED;
import static io.nearcache.fault.Event.Write.Manner.BY_HAND;
import static io.nearcache.fault.Event.Write.Manner.TRANSACTION;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import io.nearcache.fault.Event.Write.Manner;
import io.nearcache.fault.Row.Origin;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules of promises 8 and 9. The lease time is 2,000, and the remote timeout 500. */
class IntentCheckerTests extends SmallHistory {

    private static final int STRICT_KEY = Table.STRICT.first;
    private static final Row OLD_STRICT = new Row(STRICT_KEY, 0, Origin.LOAD, LOADER, 0);
    private static final Row OLDER_PUT = new Row(KEY, 1, Origin.ANNOTATED_PUT, LOADER, nanos(95));

    @Test
    void anOldValueOutlivesADeadWriterByNoMoreThanLeaseTimeAndMaxStaleness() {
        dies(ANNOTATED, nanos(110));
        read(READER, 4_000, 1, OLD);
        assertFinds(Finding.AWAITING_ADOPTION);
        assertFinds(Finding.DIED_AFTER_INTENT);
        read(READER, 4_001, 1, OLD);
        assertFinds(Finding.CHANGE_LOST);
    }

    @Test
    void aReaderThatMayHaveMissedTheIntentLagsBehindTheAdopter() {
        dies(TRANSACTION, nanos(110));
        span(AWAY, READER, 0, 2_000);
        read(READER, 5_000, 1, OLD);
        assertFinds(Finding.AWAITING_ADOPTION);
        read(READER, 5_001, 1, OLD);
        assertFinds(Finding.CHANGE_LOST);
        span(KILLED, LOADER, 2_000, 2_000);
        assertFinds(Finding.WRITER_DIED);
    }

    @Test
    void aDeathIsExcusedWithNoIntent() {
        dies(BY_HAND, nanos(110));
        read(READER, 9_000, 1, OLD);
        assertFinds(Finding.WRITER_DIED);
    }

    @Test
    void aDeathIsExcusedIfTheIntentMayHaveTimedOut() {
        dies(ANNOTATED, nanos(600));
        read(READER, 9_000, 1, OLD);
        assertFinds(Finding.WRITER_DIED);
    }

    @Test
    void aDeathIsExcusedIfTheWriterWasAway() {
        dies(ANNOTATED, nanos(110));
        span(AWAY, WRITER, 90, 105);
        read(READER, 9_000, 1, OLD);
        assertFinds(Finding.WRITER_DIED);
    }

    @Test
    void aDeathIsExcusedIfAMemberFailedBeforeTheAdoption() {
        dies(ANNOTATED, nanos(110));
        read(READER, 9_000, 1, OLD);
        span(FAULT, Span.ALL_INSTANCES, 5_500, 6_000);
        assertFinds(Finding.CHANGE_LOST);
        span(FAULT, Span.ALL_INSTANCES, 2_000, 2_500);
        assertFinds(Finding.WRITER_DIED);
    }

    @Test
    void theOlderOfTwoRacingPutsMustNotStay() {
        acknowledged(write(LOADER, ANNOTATED, KEY, 90, 120, 1));
        acknowledged(write(WRITER, ANNOTATED, KEY, 100, 110, 2));
        read(READER, 1_110, 2, OLDER_PUT);
        assertFinds(Finding.WITHIN_BOUND);
        read(READER, 1_111, 2, OLDER_PUT);
        assertFinds(Finding.OLDER_PUT_STAYED);
    }

    @Test
    void norMayItAgainstAWriteWithNoIntent() {
        acknowledged(write(LOADER, ANNOTATED, KEY, 90, 120, 1));
        acknowledgedWrite(KEY, 100, 110, 2);
        span(AWAY, LOADER, 200, 300);
        read(READER, 1_111, 2, OLDER_PUT);
        assertFinds(Finding.OLDER_PUT_STAYED);
    }

    @Test
    void aSnapshotMustNotOutliveAWriteThatWasAcknowledgedBeforeItsMethodReturned() {
        acknowledgedWrite(KEY, 100, 110, 1);
        read(READER, 130, 1, snapshot(115));
        assertFinds(Finding.SNAPSHOT_OUTLIVED_WRITE);
    }

    @ParameterizedTest
    @CsvSource({"SNAPSHOT, SNAPSHOT_OUTLIVED_WRITE", "SESSION, SESSION_OUTLIVED_WRITE", "NESTED, NESTED_WITHOUT_INTENT"
    })
    void onlyANestedResultIsExcusedForRacingAWriteWithNoIntent(Row.Origin origin, Finding expected) {
        acknowledgedWrite(KEY, 100, 110, 1);
        read(WRITER, 130, 1, new Row(KEY, 0, origin, LOADER, nanos(105)));
        assertFinds(expected);
    }

    @Test
    void butNotIfItHadOne() {
        acknowledged(write(WRITER, TRANSACTION, KEY, 100, 110, 1));
        read(WRITER, 130, 1, new Row(KEY, 0, Row.Origin.NESTED, LOADER, nanos(105)));
        assertFinds(Finding.NESTED_OUTLIVED_WRITE);
    }

    @Test
    void aPutThatWasRolledBackMustNotBeSeen() {
        acknowledged(new Write(LOADER, TRANSACTION, KEY, 1, nanos(90), NEVER, nanos(100), false, 1));
        read(READER, 200, 0, OLDER_PUT);
        assertFinds(Finding.WRONG_VALUE);
    }

    @Test
    void noInstanceServesTheOlderValueOnceAStrictWriteHasReturned() {
        history.add(write(WRITER, ANNOTATED, STRICT_KEY, 100, 110, 1));
        read(READER, 110, 1, OLD_STRICT);
        assertFinds(Finding.WITHIN_BOUND);
        read(READER, 111, 1, OLD_STRICT);
        assertFinds(Finding.STRICT_READ_STALE);
    }

    @Test
    void aCommitThatOutlastedItsIntentIsOnlyBounded() {
        acknowledged(write(WRITER, TRANSACTION, STRICT_KEY, 100, 1_600, 1));
        read(READER, 1_601, 1, OLD_STRICT);
        assertFinds(Finding.WITHIN_BOUND);
        acknowledged(write(WRITER, TRANSACTION, STRICT_KEY, 200, 1_600, 2));
        read(READER, 1_601, 2, OLD_STRICT);
        assertFinds(Finding.STRICT_READ_STALE);
    }

    @Test
    void aStrictWriteThatWasRefusedBeforeItsChangeOutdatesNothing() {
        acknowledged(new Write(WRITER, ANNOTATED, STRICT_KEY, 1, nanos(100), NEVER, nanos(110), true, 1));
        acknowledged(write(WRITER, ANNOTATED, STRICT_KEY, 5_000, 5_010, 2));
        read(READER, 5_005, 2, OLD_STRICT);
        assertFinds(Finding.REFUSED);
    }

    @Test
    void oneThatWasRefusedAfterItIsStillBounded() {
        acknowledged(refusedLate(BY_HAND, STRICT_KEY));
        read(READER, 111, 1, OLD_STRICT);
        assertFinds(Finding.REFUSED_LATE);
        read(READER, 1_111, 1, OLD_STRICT);
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aCommitThatHasHappenedMustNotFail() {
        acknowledged(refusedLate(TRANSACTION, STRICT_KEY));
        assertFinds(Finding.CALL_FAILED);
    }

    @Test
    void onlyAStrictWriteMayBeRefused() {
        acknowledged(refusedLate(BY_HAND, KEY));
        assertFinds(Finding.CALL_FAILED);
    }

    /** The writer begins at 100, makes its change, and is killed at 1,000. */
    private void dies(Manner manner, long changedAt) {
        span(DRAINED, READER, 0, 0);
        span(DRAINED, LOADER, 0, 0);
        history.add(new Write(WRITER, manner, KEY, 1, nanos(100), NEVER, NEVER, false, 1));
        history.add(new Write(WRITER, manner, KEY, 1, nanos(100), changedAt, NEVER, false, 1));
        span(FAULT, WRITER, 50, 8_000);
        span(KILLED, WRITER, 1_000, 1_000);
    }

    /** Returns the old value, as a transaction loaded it. */
    private Row snapshot(long madeAt) {
        Row row = new Row(KEY, 0, Origin.SNAPSHOT, LOADER, nanos(madeAt));
        history.add(new Read(LOADER, false, KEY, nanos(madeAt - 2), nanos(madeAt + 5), 1, row, 1, nanos(madeAt - 1)));
        return row;
    }

    private static Write write(int instance, Manner manner, int key, long start, long end, long version) {
        return new Write(instance, manner, key, 1, nanos(start), nanos(start + 2), nanos(end), false, version);
    }

    private static Write refusedLate(Manner manner, int key) {
        return new Write(WRITER, manner, key, 1, nanos(100), nanos(102), nanos(110), true, 1);
    }
}
