package io.nearcache.fault;

import static io.nearcache.fault.Event.Span.Kind.AWAY;
import static io.nearcache.fault.Event.Span.Kind.DRAINED;
import static io.nearcache.fault.Event.Span.Kind.FAILED;
import static io.nearcache.fault.Event.Span.Kind.FAULT;
import static io.nearcache.fault.Event.Span.Kind.PAUSED;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Small histories of one key. Times are in milliseconds, and max-staleness is 1,000. */
class CheckerTests {

    private static final int KEY = 7;
    private static final int WRITER = 0;
    private static final int READER = 1;
    private static final int LOADER = 2;
    private static final Row OLD = loaded(0, 50);

    private final List<Event> history = new ArrayList<>();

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
        acknowledgedWrite(Write.ALL_KEYS, 100, 110, 1);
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
        history.add(new Write(3, KEY, nanos(100), Event.NEVER, 1));
        read(READER, 5_000, 1, OLD);
        assertFinds(Finding.WRITER_DIED);
        acknowledgedWrite(KEY, 6_000, 6_010, 2);
        read(READER, 8_000, 2, OLD);
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aPutIsExcusedOnlyAgainstTheWritesThatItRaced() {
        history.add(new Write(LOADER, KEY, nanos(90), nanos(105), 1));
        acknowledgedWrite(KEY, 100, 110, 2);
        read(READER, 5_000, 2, Row.put(KEY, 1));
        assertFinds(Finding.RACING_PUT);
        acknowledgedWrite(KEY, 106, 112, 3);
        read(READER, 5_000, 3, Row.put(KEY, 1));
        assertFinds(Finding.TOO_STALE);
    }

    @Test
    void aValueOfAnotherKeyOrOfNoWriteIsWrong() {
        acknowledgedWrite(KEY + 1, 100, 110, 1);
        read(READER, 200, 0, new Row(KEY + 1, 0, LOADER, 0));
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

    private void assertFinds(Finding finding) {
        Verdict verdict = Checker.check(history);
        assertThat(verdict.count(finding)).as("%s in%n%s", finding, verdict).isPositive();
        assertThat(verdict.breaches()).isEqualTo(finding.isBreach() ? List.of(finding) : List.of());
    }

    private void acknowledgedWrite(int key, long start, long end, long version) {
        write(key, start, end, version);
        span(DRAINED, WRITER, end, end);
    }

    private void write(int key, long start, long end, long version) {
        history.add(new Write(WRITER, key, nanos(start - 1), Event.NEVER, version));
        history.add(new Write(WRITER, key, nanos(start), nanos(end), version));
    }

    private void read(int instance, long start, long truth, Row result) {
        history.add(new Read(instance, false, KEY, nanos(start), nanos(start + 1), truth, result, 0, 0));
    }

    private void syncLoad(int instance, long start) {
        history.add(new Read(instance, true, KEY, nanos(start), nanos(start + 10), 0, OLD, 1, nanos(start + 1)));
    }

    private void span(Span.Kind kind, int instance, long start, long end) {
        history.add(new Span(kind, instance, nanos(start), nanos(end)));
    }

    private static Row loaded(long version, long at) {
        return new Row(KEY, version, LOADER, nanos(at));
    }

    private static long nanos(long millis) {
        return millis * 1_000_000;
    }
}
