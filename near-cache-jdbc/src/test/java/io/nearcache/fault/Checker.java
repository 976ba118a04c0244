package io.nearcache.fault;

import java.util.List;

/** Holds a recorded history against the promises. It excuses the known limits one read and one write at a time. */
final class Checker {

    private Checker() {}

    static Verdict check(List<? extends Event> events) {
        History history = new History(events);
        Troubles troubles = new Troubles(history);
        Verdict verdict =
                new Verdict((long) history.reads().size() + history.writes().size());
        new ValueRules(history, troubles, verdict).check();
        new LoadRules(history, troubles, verdict).check();
        new CallRules(history, troubles, verdict).check();
        return verdict;
    }
}
