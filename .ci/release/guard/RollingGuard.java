package guard;

import static guard.GuardApplication.MISS;
import static guard.GuardApplication.Operation.CLEAR;
import static guard.GuardApplication.Operation.DROP_NEAR_COPIES;
import static guard.GuardApplication.Operation.EVICT;
import static guard.GuardApplication.Operation.GET;
import static guard.GuardApplication.Operation.LOAD;
import static guard.GuardApplication.Operation.PUT;

import guard.GuardApplication.Operation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A rolling deploy: the release and HEAD share one stock member, and then a second HEAD replaces the release. */
final class RollingGuard {

    private static final String PRELOADED = "preloaded";

    private RollingGuard() {}

    public static void main(String[] arguments) throws IOException {
        String member = Jvm.stockMember().awaitAddress();
        Map<String, String> preloading = Map.of(
                "nearcache.caches." + PRELOADED + ".preloader.enabled",
                "true",
                "nearcache.caches." + PRELOADED + ".preloader.directory",
                Path.of("keys").toAbsolutePath().toString());
        RunningApplication release = new RunningApplication("release", Build.RELEASE, member, preloading);
        RunningApplication head = new RunningApplication("head", Build.HEAD, member, Map.of());
        release.awaitReady();
        head.awaitReady();
        List<Call> untouched = loadSharedKeys(PRELOADED, release, head);

        worksBeside(head, release);
        worksBeside(release, head);
keepTheirOwnResults(release, head);
        keepsNearCopies(release, untouched);
        keepsNearCopies(head, untouched);

        release.shutDown();
        RunningApplication successor = new RunningApplication("successor", Build.HEAD, member, preloading);
        successor.awaitReady();
        preloads(successor, untouched);
        hearsWrites(head, successor);
        keepsNearCopies(head, untouched);
    }

    private static void worksBeside(RunningApplication listener, RunningApplication writer) {
        readsEntries(listener, writer);
        hearsWrites(listener, writer);
        hearsEvictsOfLocalKeys(listener, writer);
        ServiceWrites.reach(listener, writer);
        ServiceWrites.beatTheLoadsOf(listener, writer);
        ServiceWrites.endTheTaggedEntriesOf(listener, writer);
    }

    private static void keepTheirOwnResults(RunningApplication release, RunningApplication head) {
 Call old = new Call("results", SampleKey.STRING);
 Call next = old.withText("second");
 for (String round : List.of("loads", "keeps")) {
   Expect.equal(release + " " + round, old.expected(), release.call(ServiceCall.LOAD_TAGGED, round.equals("loads") ? old : next));
   Expect.soon(release + " has a near copy", true, () -> release.isNear(old));
   Expect.equal(head + " " + round, next.expected(), head.call(ServiceCall.LOAD_TAGGED, round.equals("loads") ? next : old));
   Expect.soon(head + " has a near copy", true, () -> head.isNear(old));
 }
 System.out.println("passed: the methods of " + release + " and " + head + " each keep their own results");
 }

 /** Gives both a near copy of each shared key. */
    private static List<Call> loadSharedKeys(String cache, RunningApplication loader, RunningApplication reader) {
        List<Call> calls =
                SampleKey.SHARED.stream().map(key -> new Call(cache, key)).toList();
        calls.forEach(call -> share(call, loader, reader));
        return calls;
    }

    static void share(Call call, RunningApplication loader, RunningApplication reader) {
        if (reader.readsResultsOf(loader)) {
 Expect.equal(loader + " loads " + call, call.expected(), loader.call(LOAD, call));
 } else {
 reader.isNear(call);
 loader.writeAndTell(reader, PUT, call);
 }
 Expect.equal(reader + " reads " + loader + "'s " + call, call.expected(), reader.call(GET, call));
        Expect.soon(reader + " has a near copy of " + call, true, () -> call.expected().equals(reader.call(GET, call)) && reader.isNear(call));
    }

    private static void readsEntries(RunningApplication reader, RunningApplication writer) {
        for (SampleValue value : SampleValue.values()) {
            for (SampleKey key : SampleKey.SHARED) {
                share(new Call(value + "-of-" + writer, key).withValue(value), writer, reader);
            }
        }
        System.out.println("passed: " + reader + " reads the entries of " + writer);
    }

    private static void hearsWrites(RunningApplication listener, RunningApplication writer) {
        for (Operation write : List.of(EVICT, PUT, CLEAR)) {
            for (SampleKey key : SampleKey.SHARED) {
                String cache = write + "-" + key + "-by-" + writer;
                Call written = new Call(cache, key);
                Call beside = new Call(cache, key == SampleKey.LONG ? SampleKey.STRING : SampleKey.LONG);
                share(written, writer, listener);
                share(beside, writer, listener);

                Call update = written.withNote("another note").withText("second");
                writer.writeAndTell(listener, write, update);

                String after = " after " + writer + "'s write in " + cache;
                String expected = write == PUT ? update.expected() : MISS;
                Expect.equal(writer + " reads" + after, expected, writer.call(GET, written));
                Expect.soon(listener + " reads" + after, expected, () -> listener.call(GET, written));
                Expect.equal(listener + " has its other near copy" + after, write != CLEAR, listener.isNear(beside));
                writer.call(DROP_NEAR_COPIES, beside);
                Expect.equal(
                        "the other shared entry" + after,
                        write == CLEAR ? MISS : beside.expected(),
                        writer.call(GET, beside));
            }
        }
        System.out.println("passed: " + listener + " hears the evicts, puts and clears of " + writer);
    }

    private static void hearsEvictsOfLocalKeys(RunningApplication listener, RunningApplication writer) {
        Call call = new Call("local-by-" + writer, SampleKey.LOCAL);
        listener.call(LOAD, call);
        Expect.equal(listener + " has a near copy of " + call, true, listener.isNear(call));
        Expect.equal(writer + " reads " + call, MISS, writer.call(GET, call));

        writer.writeAndTell(listener, EVICT, call);

        Expect.soon(listener + " reads " + call, MISS, () -> listener.call(GET, call));
        System.out.println("passed: " + listener + " hears " + writer + "'s evict of a local key");
    }

    /** Nothing has read these since they were loaded, so a copy that was dropped at any time is still gone. */
    private static void keepsNearCopies(RunningApplication application, List<Call> untouched) {
        for (Call call : untouched) {
            Expect.equal(application + " still has a near copy of " + call, true, application.isNear(call));
        }
        System.out.println("passed: " + application + " has kept the near copies that nobody wrote");
    }

    private static void preloads(RunningApplication successor, List<Call> stored) {
        Expect.soon("the preloader of " + successor, "done", () -> successor
                .actuator("nearcache/" + PRELOADED)
                .path("preloadState")
                .asString());
        for (Call call : stored) {
            Expect.equal(successor + " has preloaded " + call, true, successor.isNear(call));
            Expect.equal(successor + " reads " + call, call.expected(), successor.call(GET, call));
        }
        System.out.println("passed: the key file of the release preloads");
    }
}
