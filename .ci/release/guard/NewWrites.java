package guard;

import static guard.GuardApplication.MISS;
import static guard.GuardApplication.Operation.BEGIN_LOAD;
import static guard.GuardApplication.Operation.DROP_NEAR_COPIES;
import static guard.GuardApplication.Operation.END_LOAD;
import static guard.GuardApplication.Operation.EVICT;
import static guard.GuardApplication.Operation.GET;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** The checks of a rolling deploy for intents, strict caches, patterns and tags, none of which the release knows. */
final class NewWrites {

    private static final Set<HeadCall> WRITES_OF_KEYS =
            EnumSet.range(HeadCall.ANNOTATED_EVICT, HeadCall.EVICT_MATCHING);
    private static final List<String> CONSISTENCIES = List.of("bounded-", HeadCall.STRICT);

    private NewWrites() {}

    /** Promises 1 and 2. */
    static void reachTheRelease(RunningApplication head, RunningApplication release) {
        for (String consistency : CONSISTENCIES) {
            for (HeadCall write : WRITES_OF_KEYS) {
                Call written = new Call(consistency + write, SampleKey.STRING);
                Call beside = new Call(written.cache(), SampleKey.LONG);
                RollingGuard.share(written, head, release);
                RollingGuard.share(beside, head, release);

                Call update = written.withText("second");
                head.writeAndTell(release, write, update);

                String expected = write.puts() ? update.expected() : MISS;
                Expect.equal(head + " reads " + written, expected, head.call(GET, written));
                Expect.soon(release + " reads " + written, expected, () -> release.call(GET, written));
                // The release cannot read a pattern, and so drops its copies of that one cache.
                Expect.equal(
                        release + " has a near copy of " + beside,
                        write != HeadCall.EVICT_MATCHING,
                        release.isNear(beside));
                Expect.equal(release + " reads " + beside, beside.expected(), release.call(GET, beside));
            }
        }
        System.out.println("passed: the release hears annotated writes, commits and patterns, also in a strict cache");
    }

    /** Promise 3. */
    static void beatTheLoadsOfTheOther(RunningApplication head, RunningApplication release) {
        for (String consistency : CONSISTENCIES) {
            for (HeadCall write : WRITES_OF_KEYS) {
                Call load = new Call(consistency + "load-beaten-by-" + write, SampleKey.STRING);
                Call update = load.withText("second");
                release.call(BEGIN_LOAD, load);
                head.writeAndTell(release, write, update);
                endBeatenLoad(load, release, head, write.puts() ? update : null);
            }
            Call load = new Call(consistency + "load-beaten-by-release", SampleKey.STRING);
            head.call(BEGIN_LOAD, load);
            release.writeAndTell(head, EVICT, load);
            endBeatenLoad(load, head, release, null);
        }
        System.out.println("passed: a write of either build beats a running load of the other");
    }

    static void tagsLeaveTheReleaseAlone(RunningApplication head, RunningApplication release) {
        for (String consistency : CONSISTENCIES) {
            for (HeadCall evict : List.of(HeadCall.EVICT_TAG, HeadCall.ANNOTATED_EVICT_TAG)) {
                Call tagged = new Call(consistency + evict, SampleKey.STRING);
                Call untagged = new Call(tagged.cache(), SampleKey.LONG);
                RollingGuard.share(untagged, release, head);
                loadTagged(head, tagged);
                // It could not tell when the tag is evicted.
                Expect.equal(release + " reads " + tagged, MISS, release.call(GET, tagged));

                head.call(evict, tagged);

                Expect.equal(head + " reads " + tagged, MISS, head.call(GET, tagged));
                // The log is read in order, so the tag's records have been read once this one is heard.
                head.writeAndTell(release, EVICT, new Call(tagged.cache(), SampleKey.RECORD));
                Expect.equal(release + " has a near copy of " + untagged, true, release.isNear(untagged));

                loadTagged(head, tagged.withText("second"));
                release.writeAndTell(head, EVICT, tagged);
                Expect.soon(head + " reads " + tagged, MISS, () -> head.call(GET, tagged));
            }
        }
        System.out.println("passed: the release serves no tagged entry, evicts one, and loses nothing to a tag evict");
    }

    private static void loadTagged(RunningApplication head, Call call) {
        Expect.equal(head + " loads " + call, call.expected(), head.call(HeadCall.LOAD_TAGGED, call));
        head.call(DROP_NEAR_COPIES, call);
        Expect.equal("the shared entry of " + call, call.expected(), head.call(GET, call));
    }

    /** A put that met the load's lease may have become an evict. */
    private static void endBeatenLoad(Call load, RunningApplication loader, RunningApplication writer, Call put) {
        Expect.equal(loader + " ends " + load, load.expected(), loader.call(END_LOAD, load));
        for (RunningApplication reader : List.of(loader, writer)) {
            String found = reader.call(GET, load);
            Expect.equal(reader + " reads " + load, put == null || found.equals(MISS) ? MISS : put.expected(), found);
        }
    }
}
