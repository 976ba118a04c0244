package guard;

import static guard.GuardApplication.MISS;
import static guard.GuardApplication.Operation.DROP_NEAR_COPIES;
import static guard.GuardApplication.Operation.EVICT;
import static guard.GuardApplication.Operation.GET;
import static guard.GuardApplication.Operation.LOAD;
import static guard.GuardApplication.Operation.PUT;

import guard.GuardApplication.Operation;
import java.util.List;
import java.util.function.BiConsumer;

/** The checks of a rolling deploy for keys whose bytes differ between the builds, so that each has an entry of its own. */
final class ChangedKeys {

    private ChangedKeys() {}

    static void writesOfHeadReachTheRelease(RunningApplication head, RunningApplication release) {
        forEachWrite("to-release", (write, call) -> {
            load(release, call);
            load(head, call);
            load(release, beside(call));

            Call update = call.withText("second");
            head.writeAndTell(release, write, update);

            Expect.equal(head + " reads " + call, write == PUT ? update.expected() : MISS, head.call(GET, call));
            Expect.soon(release + " reads " + call, MISS, () -> release.call(GET, call));
            Expect.equal(release + " has a near copy of " + beside(call), true, release.isNear(beside(call)));
        });
        System.out.println("passed: a write of head evicts both forms of a changed key");
    }

    /** The release's bytes do not tell which of HEAD's entries is meant, so all must go. */
    static void writesOfTheReleaseClearTheCache(RunningApplication release, RunningApplication head) {
        forEachWrite("from-release", (write, call) -> {
            Call equal = call.withNote("another note");
            load(head, equal);
            load(head, beside(call));

            release.writeAndTell(head, write, call.withText("second"));

            Expect.soon(head + " reads " + equal, MISS, () -> head.call(GET, equal));
            Expect.soon(head + " reads " + beside(call), MISS, () -> head.call(GET, beside(call)));
            Expect.soon("the shared entry of " + beside(call), MISS, () -> sharedEntry(release, beside(call)));
        });
        System.out.println("passed: the release's write of a changed key clears that cache on head");
    }

    static void writesOfHeadClearNothing(RunningApplication writer, RunningApplication listener) {
        forEachWrite("between-heads", (write, call) -> {
            Call later = new Call(call.cache(), SampleKey.LONG);
            load(listener, call);
            load(listener, beside(call));

            Call update = call.withNote("another note").withText("second");
            writer.writeAndTell(listener, write, update);
            Expect.soon(
                    listener + " reads " + call,
                    write == PUT ? update.expected() : MISS,
                    () -> listener.call(GET, call));
            // The log is read in order, so whatever the first write causes has begun once this one is heard.
            writer.writeAndTell(listener, EVICT, later);

            Expect.equal(listener + " has a near copy of " + beside(call), true, listener.isNear(beside(call)));
            Expect.equal(
                    "the shared entry of " + beside(call), beside(call).expected(), sharedEntry(writer, beside(call)));
        });
        System.out.println("passed: another head's write of a changed key clears nothing");
    }

    private static void forEachWrite(String direction, BiConsumer<Operation, Call> check) {
        for (Operation write : List.of(EVICT, PUT)) {
            for (SampleKey key : SampleKey.CHANGED) {
                check.accept(write, new Call(write + "-" + direction + "-" + key, key));
            }
        }
    }

    private static void load(RunningApplication application, Call call) {
        Expect.equal(application + " loads " + call, call.expected(), application.call(LOAD, call));
        Expect.equal(application + " has a near copy of " + call, true, application.isNear(call));
    }

    private static Call beside(Call call) {
        return new Call(call.cache(), SampleKey.STRING);
    }

    private static String sharedEntry(RunningApplication application, Call call) {
        application.call(DROP_NEAR_COPIES, call);
        return application.call(GET, call);
    }
}
