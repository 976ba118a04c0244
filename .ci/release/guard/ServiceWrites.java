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

/** The checks of a rolling deploy for intents, strict caches, patterns and tags. */
final class ServiceWrites {

    private static final Set<ServiceCall> WRITES_OF_KEYS =
            EnumSet.range(ServiceCall.ANNOTATED_EVICT, ServiceCall.EVICT_MATCHING);
    private static final List<String> CONSISTENCIES = List.of("bounded-", ServiceCall.STRICT);

    private ServiceWrites() {}

    /** Promises 1 and 2. */
    static void reach(RunningApplication listener, RunningApplication writer) {
        for (String consistency : CONSISTENCIES) {
            for (ServiceCall write : WRITES_OF_KEYS) {
                Call written = new Call(consistency + write + "-by-" + writer, SampleKey.STRING);
                Call beside = new Call(written.cache(), SampleKey.LONG);
                RollingGuard.share(written, writer, listener);
                RollingGuard.share(beside, writer, listener);

                Call update = written.withText("second");
                writer.writeAndTell(listener, write, update);

                String expected = write.puts() ? update.expected() : MISS;
                Expect.equal(writer + " reads " + written, expected, writer.call(GET, written));
                String heard = listener.readsResultsOf(writer) ? expected : MISS;
Expect.soon(listener + " reads " + written, heard, () -> listener.call(GET, written));
                Expect.equal(listener + " has a near copy of " + beside, true, listener.isNear(beside));
                Expect.equal(listener + " reads " + beside, beside.expected(), listener.call(GET, beside));
            }
        }
        System.out.println("passed: " + listener + " hears the annotated writes, commits and patterns of " + writer);
    }

    /** Promise 3. */
    static void beatTheLoadsOf(RunningApplication loader, RunningApplication writer) {
        for (String consistency : CONSISTENCIES) {
            for (ServiceCall write : WRITES_OF_KEYS) {
                Call load = new Call(consistency + "load-beaten-by-" + write + "-of-" + writer, SampleKey.STRING);
                Call update = load.withText("second");
                loader.call(BEGIN_LOAD, load);
                writer.writeAndTell(loader, write, update);
                endBeatenLoad(load, loader, writer, write.puts() ? update : null);
            }
            Call load = new Call(consistency + "load-beaten-by-" + writer, SampleKey.STRING);
            loader.call(BEGIN_LOAD, load);
            writer.writeAndTell(loader, EVICT, load);
            endBeatenLoad(load, loader, writer, null);
        }
        System.out.println("passed: a write of " + writer + " beats a running load of " + loader);
    }

    static void endTheTaggedEntriesOf(RunningApplication loader, RunningApplication writer) {
        for (String consistency : CONSISTENCIES) {
            for (ServiceCall evict : List.of(ServiceCall.EVICT_TAG, ServiceCall.ANNOTATED_EVICT_TAG)) {
                Call tagged = new Call(consistency + evict + "-by-" + writer, SampleKey.STRING);
                Call untagged = new Call(tagged.cache(), SampleKey.LONG);
                loadTagged(loader, tagged);
                RollingGuard.share(untagged, writer, loader);
                Expect.equal(writer + " reads " + tagged, writer.readsResultsOf(loader) ? tagged.expected() : MISS, writer.call(GET, tagged));

                writer.call(evict, tagged);

                Expect.equal(writer + " reads " + tagged, MISS, writer.call(GET, tagged));
                // The log is read in order, so the tag's records have been read once this one is heard.
                writer.writeAndTell(loader, EVICT, new Call(tagged.cache(), SampleKey.RECORD));
                Expect.equal(loader + " reads " + tagged, MISS, loader.call(GET, tagged));
                Expect.equal(loader + " has a near copy of " + untagged, true, loader.isNear(untagged));

                loadTagged(loader, tagged.withText("second"));
                writer.writeAndTell(loader, EVICT, tagged);
                Expect.soon(loader + " reads " + tagged, MISS, () -> loader.call(GET, tagged));
            }
        }
        System.out.println("passed: " + writer + " evicts the tagged entries of " + loader + ", and no others");
    }

    private static void loadTagged(RunningApplication loader, Call call) {
        Expect.equal(loader + " loads " + call, call.expected(), loader.call(ServiceCall.LOAD_TAGGED, call));
 Expect.soon(loader + " has stored " + call, true, () -> loader.isNear(call));
        loader.call(DROP_NEAR_COPIES, call);
        Expect.equal("the shared entry of " + call, call.expected(), loader.call(GET, call));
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
