package io.nearcache.fault;

import static io.nearcache.fault.Event.Span.Kind.AWAY;
import static io.nearcache.fault.Event.Span.Kind.DRAINED;
import static io.nearcache.fault.Event.Span.Kind.FAILED;
import static io.nearcache.fault.Event.Span.Kind.FAULT;
import static io.nearcache.fault.Event.Span.Kind.PAUSED;
import static io.nearcache.fault.Event.Span.Kind.TICK;
import static io.nearcache.fault.Event.Write.Manner.BY_HAND;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import io.nearcache.fault.Row.Origin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The rules of promises 1 to 5. */
class CheckerTests extends SmallHistory {

    @Test
    void theCurrentValueIsFine() {
        acknowledgedWrite(KEY, 100, 110, 1);
        read(READER, 5_000, 1, loaded(1, 200));
        assertFinds(Finding.CURRENT);
    }

    @Test
    void theWriterMustSeeItsWriteOnceItReturnsEvenIfItIsPending() {
        write(KEY, 100, 110, 1);
        read(WRITER, 105, 1, OLD);
        assertFinds(Finding.WITHIN_BOUND);
        read(WRITER, 111, 1, OLD);
        assertFinds(Finding.OWN_WRITE_UNSEEN);
    }

    @Test
    void othersMayLagByMaxStalenessAndNoMore() {
        acknowledgedWrite(KEY, 100, 110, 1);
        read(READER, 1_110, 1, OLD);
        assertFinds(Finding.WITHIN_BOUND);
        read(READER, 1_111, 1, OLD);
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aClearIsAWriteOfEveryKey() {
        history.add(new Write(WRITER, BY_HAND, 0, Table.PLAIN.size, nanos(100), nanos(100), nanos(110), false, 1));
        span(DRAINED, WRITER, 110, 110);
        read(READER, 2_000, 1, OLD);
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void anOvertakenLoadMustNotReachAnotherInstanceAtAll() {
        acknowledgedWrite(KEY, 100, 110, 1);
        read(LOADER, 130, 1, loaded(0, 120));
        assertFinds(Finding.WITHIN_BOUND);
        read(READER, 130, 1, loaded(0, 120));
        assertFinds(Finding.LOAD_OUTLIVED_WRITE);
    }

    @Test
    void aCutOffWriterIsExcusedOnlyUntilItsWriteIsDelivered() {
        write(KEY, 100, 110, 1);
        span(DRAINED, WRITER, 105, 106);
        span(DRAINED, READER, 120, 121);
        span(DRAINED, WRITER, 9_000, 9_000);
        read(READER, 10_000, 1, OLD);
        assertFinds(Finding.WRITER_CUT_OFF);
        read(READER, 10_001, 1, OLD);
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aDeadWriterExcusesNoOtherWrite() {
        history.add(new Write(3, BY_HAND, KEY, 1, nanos(100), Event.NEVER, Event.NEVER, false, 1));
        read(READER, 5_000, 1, OLD);
        assertFinds(Finding.WRITER_DIED);
        acknowledgedWrite(KEY, 6_000, 6_010, 2);
        read(READER, 8_000, 2, OLD);
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aPutByHandIsExcusedOnlyAgainstTheWritesThatItRaced() {
        history.add(new Write(LOADER, BY_HAND, KEY, 1, nanos(90), nanos(90), nanos(105), false, 1));
        acknowledgedWrite(KEY, 100, 110, 2);
        read(READER, 5_000, 2, new Row(KEY, 1, Origin.PUT_BY_HAND, LOADER, nanos(90)));
        assertFinds(Finding.RACING_PUT);
        acknowledgedWrite(KEY, 106, 112, 3);
        read(READER, 5_000, 3, new Row(KEY, 1, Origin.PUT_BY_HAND, LOADER, nanos(90)));
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aValueOfAnotherKeyOrOfNoWriteIsWrong() {
        acknowledgedWrite(KEY + 1, 100, 110, 1);
        history.add(new Read(READER, false, KEY, 0, 1, 0, new Row(KEY + 1, 0, Origin.LOAD, LOADER, 0), 0, 0));
        read(READER, 200, 0, loaded(1, 150));
        read(READER, 200, 0, loaded(2, 150));
        assertThat(Checker.check(history).count(Finding.WRONG_VALUE)).isEqualTo(3);
    }

    @Test
    void aSecondSyncLoadNeedsAWriteSinceTheFirst() {
        acknowledgedWrite(KEY, 10, 20, 1);
        syncLoad(READER, 5_000);
        syncLoad(LOADER, 5_005);
        assertFinds(Finding.SECOND_LOAD);
        acknowledgedWrite(KEY, 5_002, 5_003, 2);
        assertFinds(Finding.LOAD_NEEDED);
    }

    @Test
    void aSecondSyncLoadIsExcusedOnlyNearAFault() {
        span(FAULT, Span.ALL_INSTANCES, 0, 3_000);
        syncLoad(READER, 5_000);
        syncLoad(LOADER, 5_005);
        assertFinds(Finding.SECOND_LOAD);
        span(AWAY, LOADER, 3_000, 4_500);
        assertFinds(Finding.LOAD_IN_FAULT);
    }

    @Test
    void aCallMayOutlastItsDeadlinesOnlyByAPauseOfItsOwnProcess() {
        write(KEY, 0, 8_000, 1);
        span(PAUSED, READER, 1_000, 5_000);
        assertFinds(Finding.CALL_TOO_LONG);
        span(PAUSED, WRITER, 1_000, 5_000);
        assertFinds(Finding.WRITE);
    }

    @Test
    void aCallMustNotWaitLongOnAHealthyCluster() {
        write(KEY, 5_000, 7_000, 1);
        IntStream.of(WRITER, READER, LOADER).forEach(instance -> ticks(instance, 5_000, 7_000, 21));
        assertFinds(Finding.STALLED);
        span(AWAY, READER, 3_000, 4_500);
        assertFinds(Finding.WRITE);
    }

    @Test
    void aWaitDoesNotCountIfTheMachineHeldAnyInstanceUp() {
        write(KEY, 5_000, 7_000, 1);
        ticks(WRITER, 5_000, 7_000, 21);
        ticks(READER, 5_000, 7_000, 21);
        ticks(LOADER, 0, 9_000, 100);
        assertFinds(Finding.PROMPT);
    }

    @Test
    void aWriteMustNotStayQueuedOnAHealthyCluster() {
        write(KEY, 100, 110, 1);
        span(DRAINED, WRITER, 4_000, 4_000);
        assertFinds(Finding.WRITE);
        IntStream.of(WRITER, READER, LOADER).forEach(instance -> ticks(instance, 0, 4_000, 21));
        assertFinds(Finding.UNDELIVERED);
        span(FAULT, WRITER, 0, 3_000);
        assertFinds(Finding.WRITE);
    }

    @Test
    void theValueThatARefreshLeavesItsCallerIsChecked() {
        acknowledgedWrite(KEY, 100, 110, 1);
        history.add(new Read(LOADER, false, KEY, nanos(2_000), nanos(2_002), 1, OLD, 1, nanos(2_001)));
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aTagEvictIsAWriteOfEachKeyWithThatTag() {
        int first = Table.TAGGED.first;
        acknowledged(new Write(WRITER, BY_HAND, first, 4, nanos(100), nanos(100), nanos(110), false, 1));
        Row overtaken = new Row(first + 3, 0, Origin.LOAD, LOADER, nanos(120));
        read(READER, 130, 1, overtaken);
        assertFinds(Finding.WITHIN_BOUND);
        read(READER, 1_111, 1, overtaken);
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aCallMustNotThrow() {
        span(FAILED, READER, 0, 1);
        assertFinds(Finding.CALL_FAILED);
    }

    @Test
    void aMethodMustNotRunTwice() {
        history.add(new Read(READER, false, KEY, 0, 10, 0, OLD, 2, 5));
        assertFinds(Finding.METHOD_RAN_TWICE);
    }

    @Test
    void aJournalGivesBackAllButAHalfWrittenEvent(@TempDir Path directory) throws IOException {
        acknowledgedWrite(KEY, 100, 110, 1);
        read(READER, 200, 1, null);
        syncLoad(LOADER, 300);
        try (Journal journal = new Journal(directory)) {
            history.forEach(journal::add);
            journal.add(history.get(0));
        }
        try (Stream<Path> files = Files.list(directory)) {
            Path file = files.findFirst().orElseThrow();
            byte[] bytes = Files.readAllBytes(file);
            Files.write(file, Arrays.copyOf(bytes, bytes.length - 3));
        }
        assertThat(Journal.readAll(directory)).isEqualTo(history);
    }

    private void syncLoad(int instance, long start) {
        history.add(new Read(instance, true, KEY, nanos(start), nanos(start + 10), 0, OLD, 1, nanos(start + 1)));
    }

    private void ticks(int instance, long from, long to, long period) {
        for (long start = from; start + period <= to; start += period) {
            span(TICK, instance, start, start + period);
        }
    }
}
