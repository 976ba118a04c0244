package guard;

import static guard.GuardApplication.MISS;
import static guard.GuardApplication.Operation.CLEAR;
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
        List<Call> untouched = loadStableKeys(PRELOADED, release, head);

        readsEntries(head, release);
        readsEntries(release, head);
        hearsWrites(head, release);
        hearsWrites(release, head);
        NewWrites.reachTheRelease(head, release);
        NewWrites.beatTheLoadsOfTheOther(head, release);
        NewWrites.tagsLeaveTheReleaseAlone(head, release);
        keepsNearCopies(release, untouched);
        keepsNearCopies(head, untouched);
        ChangedKeys.writesOfHeadReachTheRelease(head, release);
        ChangedKeys.writesOfTheReleaseClearTheCache(release, head);
        keepsNearCopies(release, untouched);

        release.shutDown();
        RunningApplication successor = new RunningApplication("successor", Build.HEAD, member, preloading);
        successor.awaitReady();
        preloads(successor, untouched);
        ChangedKeys.writesOfHeadClearNothing(successor, head);
        keepsNearCopies(head, untouched);
    }

    /** Gives both a near copy of each stable key. */
    private static List<Call> loadStableKeys(String cache, RunningApplication loader, RunningApplication reader) {
        List<Call> calls =
                SampleKey.STABLE.stream().map(key -> new Call(cache, key)).toList();
        calls.forEach(call -> share(call, loader, reader));
        return calls;
    }

    static void share(Call call, RunningApplication loader, RunningApplication reader) {
        Expect.equal(loader + " loads " + call, call.expected(), loader.call(LOAD, call));
        Expect.equal(reader + " reads " + loader + "'s " + call, call.expected(), reader.call(GET, call));
        Expect.equal(reader + " has a near copy of " + call, true, reader.isNear(call));
    }

    private static void readsEntries(RunningApplication reader, RunningApplication writer) {
        for (SampleValue value : SampleValue.values()) {
            for (SampleKey key : SampleKey.STABLE) {
                share(new Call(value + "-of-" + writer, key).withValue(value), writer, reader);
            }
        }
        System.out.println("passed: " + reader + " reads the entries of " + writer);
    }

    private static void hearsWrites(RunningApplication listener, RunningApplication writer) {
        for (Operation write : List.of(EVICT, PUT, CLEAR)) {
            for (SampleKey key : SampleKey.STABLE) {
                String cache = write + "-" + key + "-by-" + writer;
                Call written = new Call(cache, key);
                Call beside = new Call(cache, key == SampleKey.LONG ? SampleKey.STRING : SampleKey.LONG);
                share(written, writer, listener);
                share(beside, writer, listener);

                Call update = written.withText("second");
                writer.writeAndTell(listener, write, update);

                String after = " after " + writer + "'s write in " + cache;
                Expect.soon(
                        listener + " reads" + after,
                        write == PUT ? update.expected() : MISS,
                        () -> listener.call(GET, written));
                Expect.equal(listener + " has its other near copy" + after, write != CLEAR, listener.isNear(beside));
            }
        }
        System.out.println("passed: " + listener + " hears the evicts, puts and clears of " + writer);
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
