package io.nearcache.fault;

import static io.nearcache.fault.Event.Span.Kind.DRAINED;
import static io.nearcache.fault.Event.Write.Manner.BY_HAND;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import io.nearcache.fault.Row.Origin;
import java.util.ArrayList;
import java.util.List;

/** What the tests of the checker build their histories with. Times are in milliseconds, and max-staleness is 1,000. */
abstract class SmallHistory {

    static final int KEY = 7;
    static final int WRITER = 0;
    static final int READER = 1;
    static final int LOADER = 2;
    static final Row OLD = loaded(0, 50);

    final List<Event> history = new ArrayList<>();

    void assertFinds(Finding finding) {
        Verdict verdict = Checker.check(history);
        assertThat(verdict.count(finding)).as("%s in%n%s", finding, verdict).isPositive();
        assertThat(verdict.breaches()).isEqualTo(finding.isBreach() ? List.of(finding) : List.of());
    }

    void acknowledgedWrite(int key, long start, long end, long version) {
        write(key, start, end, version);
        span(DRAINED, WRITER, end, end);
    }

    void acknowledged(Write write) {
        history.add(write);
        history.add(new Span(DRAINED, write.instance(), write.end(), write.end()));
    }

    void write(int key, long start, long end, long version) {
        history.add(new Write(WRITER, BY_HAND, key, 1, nanos(start), Event.NEVER, Event.NEVER, false, version));
        history.add(new Write(WRITER, BY_HAND, key, 1, nanos(start), nanos(start), nanos(end), false, version));
    }

    void read(int instance, long start, long truth, Row result) {
        history.add(new Read(
                instance,
                false,
                result == null ? KEY : result.key(),
                nanos(start),
                nanos(start + 1),
                truth,
                result,
                0,
                0));
    }

    void span(Span.Kind kind, int instance, long start, long end) {
        history.add(new Span(kind, instance, nanos(start), nanos(end)));
    }

    static Row loaded(long version, long at) {
        return new Row(KEY, version, Origin.LOAD, LOADER, nanos(at));
    }

    static long nanos(long millis) {
        return millis * 1_000_000;
    }
}
