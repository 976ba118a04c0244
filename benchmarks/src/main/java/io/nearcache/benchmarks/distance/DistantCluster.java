package io.nearcache.benchmarks.distance;

import io.nearcache.benchmarks.distance.Work.Effect;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Orders;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.subject.TaggedOrders;
import io.nearcache.benchmarks.support.Checks;
import io.nearcache.benchmarks.support.Relay;
import io.nearcache.benchmarks.support.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.springframework.util.Assert;

/** Callers that reach the member through a relay. It is far away only while a call is timed. */
final class DistantCluster implements AutoCloseable {

    private final Lab lab;
    private final Duration roundTrip;
    private final Relay relay;
    private final List<Caller> callers = new ArrayList<>();
    private int nextRank;

    DistantCluster(Lab lab, Duration roundTrip) {
        this.lab = lab;
        this.roundTrip = roundTrip;
        this.relay = new Relay(lab.memberFor(Subject.NEAR_CACHE).port(), Duration.ZERO);
    }

    Caller open(Subject subject, Settings settings) {
        Instance instance = subject.open(relay.address(), settings);
        Orders orders = settings.variant() == CacheVariant.TAGGED
                ? instance.service(TaggedOrders.class)
                : instance.service(Orders.class);
        Caller caller = new Caller(instance, orders, subject.open(relay.address(), settings));
        callers.add(caller);
        return caller;
    }

    /** Works without the delay, at which the compilers would not see enough calls. */
    void warmUp(Caller caller, Work work, Duration time) {
        long end = System.nanoTime() + time.toNanos();
        int calls = Math.max(1, 500 / work.keys());
        do {
            List<Object> keys = prepare(caller, work, calls);
            run(caller, work, Math.min(calls, 4), keys);
        } while (System.nanoTime() - end < 0);
    }

    /** Returns the seconds that the callers wait for these calls, each on keys of its own, and checks their effect. */
    double seconds(Caller caller, Work work, int threads, int calls) {
        List<Object> keys = prepare(caller, work, calls);
        long loadsBefore = caller.orders().loads();
        double seconds = farAway(() -> run(caller, work, threads, keys));
        Assert.state(seconds * 1e9 * threads / calls >= roundTrip.toNanos(), "The calls did not wait for the relay");
        Checks.equal(
                "loads",
                work.effect() == Effect.LOADS ? keys.size() : 0,
                caller.orders().loads() - loadsBefore);
        if (work.effect() == Effect.LOADS) {
            // The count would take over the lease of a fill that is still on its way.
            caller.instance().settle(Orders.CACHE, keys.get(keys.size() - 1));
        }
        long expected = work.effect() == Effect.EVICTS ? 0 : keys.size();
        // A strict cache serves a key again only once it has read the end of the write.
        Waits.until(expected + " shared entries", () -> caller.listener().countShared(Orders.CACHE, keys) == expected);
        return seconds;
    }

    /** Takes a measurement with the member at its distance, once earlier calls have died away. */
    double farAway(DoubleSupplier measurement) {
        relay.setRoundTrip(roundTrip);
        try {
            Rounds.restAfterBulkCall();
            return measurement.getAsDouble();
        } finally {
            relay.setRoundTrip(Duration.ZERO);
        }
    }

    List<Object> freshKeys(int count) {
        int first = nextRank;
        nextRank += count;
        return RankedKeys.first(count, rank -> RankedKeys.id(first + rank));
    }

    private List<Object> prepare(Caller caller, Work work, int calls) {
        List<Object> keys = freshKeys(calls * work.keys());
        if (work.effect() != Effect.LOADS) {
            caller.instance().seed(Orders.CACHE, keys, Payload.RECORD);
        }
        return keys;
    }

    private static double run(Caller caller, Work work, int threads, List<Object> keys) {
        int each = work.keys();
        return Rounds.seconds(
                threads, keys.size() / each, i -> work.call().accept(caller, keys.subList(i * each, (i + 1) * each)));
    }

    @Override
    public void close() {
        try (relay) {
            callers.forEach(Caller::close);
        }
        lab.emptyMembers();
    }
}
