package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.engine.SharedTier.Answer;
import io.nearcache.internal.engine.SharedTier.Question;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Wanted;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One read, from the near tier to the cluster, in the way that suits the caller's thread. {@link #begin} is the whole of it. */
public final class ReadPath {

    private static final int LEASES_A_ROUND = 500;

    private final Fills cache;
    private final NearTier near;
    private final SharedTier shared;
    private final LoadsUnderWay loads;
    private final Workers workers;
    private final WaitGraph waits;
    private final Duration maxLoadWait;
    private final EventLoopReads eventLoopReads;

    public ReadPath(Fills cache, LoadsUnderWay loads, Workers workers, WaitGraph waits, Duration maxLoadWait) {
        this.cache = cache;
        this.near = cache.near();
        this.shared = cache.shared();
        this.loads = loads;

        this.workers = workers;
        this.waits = waits;
        this.maxLoadWait = maxLoadWait;
        this.eventLoopReads = new EventLoopReads(this::newLoad, shared, workers);
    }

    Load begin(Key key, Purpose purpose, Expectation expectation) {
        ReadSet outer = ReadSet.current();
        Load load = newLoad(key, expectation);
        boolean mayWait = !EventLoops.isCurrentThread();
        if (endsInProcess(load, purpose != Purpose.READ && (mayWait || key.isLocal()), mayWait)) {
            return load.count(outer, purpose);
        }
        if (mayWait && mustWaitItsTurn(load, purpose)) {
            return exclusive(load).await(waits).count(outer, purpose);
        }
        return askCluster(load, leaseFor(purpose), shared.deadline()).count(outer, purpose);
    }

    CompletableFuture<Load> beginLater(
            Key key, Purpose purpose, Expectation expectation, boolean mayAskHere, Runnable whileAsking) {
        boolean here = mayAskHere && !EventLoops.isCurrentThread();
        // A worker that waited for another worker could wait for ever.
        if (Threads.isOurs() || (here && purpose != Purpose.EXCLUSIVE_LOAD)) {
            return CompletableFuture.completedFuture(begin(key, purpose, expectation));
        }
        Load load = newLoad(key, expectation);
        CompletableFuture<Load> answer = new CompletableFuture<>();
        Deadline deadline = shared.deadline();
        ReadSet outer = ReadSet.current();
        Consumer<Load> then = ready -> answer.complete(ready.count(outer, purpose));
        Supplier<Load> traced =
                cache.counters().diagnosis.inThisTrace(() -> load.lookUp(leaseFor(purpose), true, deadline));
        Runnable lookUp = () -> {
            try {
                then.accept(traced.get());
            } catch (RuntimeException | Error e) {
                answer.completeExceptionally(e);
            }
        };
        if (endsInProcess(load, purpose != Purpose.READ, here)) {
            then.accept(load);
        } else if (mustWaitItsTurn(load, purpose)) {
            exclusive(load).whenReady(here, whileAsking, then, answer::completeExceptionally);
        } else if (here) {
            lookUp.run();
        } else if (shared.isUp() && workers.offload(lookUp)) {
            whileAsking.run();
        } else {
            load.search.dropRefresh();
            then.accept(load.hit() != null ? load : load.start(Destination.PROVISIONAL));
        }
        return answer;
    }

    /** The read of all, and the leases of the missing, have one deadline each. */
    List<Load> beginAll(List<Key> keys, Function<Key, Expectation> expectations) {
        boolean mayWait = !EventLoops.isCurrentThread();
        List<Load> all = new ArrayList<>(keys.size());
        List<Integer> open = new ArrayList<>();
        for (Key key : keys) {
            Load load = newLoad(key, expectations.apply(key));
            boolean ended = endsInProcess(load, mayWait, mayWait && all.isEmpty());
            if (!ended && mayWait && !key.isLocal()) {
                open.add(all.size());
            }
            all.add(
                    ended || (mayWait && !key.isLocal())
                            ? load
                            : askCluster(load, Wanted.PLAIN_LEASE, shared.deadline()));
        }
        fetchOrLease(open.stream().map(all::get).toList());
        all.forEach(load -> load.count(ReadSet.current(), Purpose.LOAD));
        return all;
    }

    Load beginUnrelated(Key key, Change.@Nullable Put own, Expectation expectation) {
        boolean bypassed = near.isBypassed();
        Load load = newLoad(key, expectation).start(bypassed ? Destination.BYPASSED : Destination.TRANSACTION);
        Draft draft = own == null || bypassed ? null : cache.writes().draftOf(own, null);
        if (draft != null) {
            load.search.findAt(draft.value, draft.span, draft.tagsOrEnded());
        }
        return load.count(ReadSet.current(), Purpose.LOAD);
    }

    Load beginUpdate(Key key, Expectation expectation) {
        Load load = newLoad(key, expectation);
        if (!Encoder.isCacheable(key) || near.isBypassed()) {
            return startUnrelated(load);
        }
        long askedAt = System.nanoTime();
        load.lookUp(Wanted.PLAIN_LEASE, false, shared.deadline());
        // The entry that was found serves as the lease.
        if (load.search.lease != null) {
            load.start(Destination.CLUSTER);
        }
        Hit found = load.hit();
        if (found != null && !found.tags().isEmpty()) {
            // Its successor holds part of it, and so lives no longer than the entries that it read.
            ReadSet kept = new ReadSet(true);
            kept.expireBy(
                    found.tags().stream().anyMatch(Dependency::isEntry)
                            ? Objects.requireNonNull(found.guard()).provenance().expiresAt()
                            : Lifespan.NEVER);
            load.buildsOn(askedAt, kept);
        }
        return load;
    }

    /** Returns the value of a key, and counts nothing. */
    @Nullable
    Hit peek(Key key, Deadline deadline) {
        Load load = newLoad(key, Expectation.ANY);
        return load.search.findNear()
                ? load.hit()
                : load.lookUp(Wanted.NO_LEASE, false, deadline).hit();
    }

    private Load newLoad(Key key, Expectation expectation) {
        return new Load(cache, key, expectation);
    }

    /** Tells whether there is a near copy that needs no refresh from this caller, or no use in asking further. */
    private boolean endsInProcess(Load load, boolean refreshes, boolean mayWait) {
        if (Encoder.isCacheable(load.key())
                && (load.search.findNear()
                        || (mayWait && shared.awaitFill(load.key(), shared.deadline()) && load.search.findNear()))) {
            return !refreshes || !load.search.takeOnRefresh();
        }
        if (Encoder.isCacheable(load.key()) && near.admits(mayWait)) {
            return false;
        }
        startUnrelated(load);
        return true;
    }

    private Load startUnrelated(Load load) {
        return load.start(
                !Encoder.isCacheable(load.key())
                        ? Destination.UNCACHEABLE_KEY
                        : near.isBypassed() ? Destination.BYPASSED : Destination.UNTRUSTED);
    }

    /** A refresh waits for nobody, since it has a value. */
    private static boolean mustWaitItsTurn(Load load, Purpose purpose) {
        return purpose == Purpose.EXCLUSIVE_LOAD && load.current() == null;
    }

    private Load askCluster(Load load, Wanted wanted, Deadline deadline) {
        return EventLoops.isCurrentThread() && !load.key().isLocal()
                ? eventLoopReads.miss(load, wanted)
                : load.lookUp(wanted, true, deadline);
    }

    private void fetchOrLease(List<Load> open) {
        Map<Key, Expectation> searches = new HashMap<>();
        open.forEach(load -> searches.put(load.key(), load.search));
        Deadline deadline = shared.deadline();
        Iterator<Answer> fetched = shared.readAll(
                        keysOf(open), new Question(Wanted.NO_LEASE, searches::get, false), deadline)
                .iterator();
        List<Load> missing = new ArrayList<>();
        for (Load load : open) {
            Answer answer = fetched.next();
            if (answer.lookup() instanceof Lookup.Found found && !shared.isDue(found)) {
                load.take(answer);
            } else {
                missing.add(load);
            }
            // If the cluster answers, the time may have gone into decoding.
            deadline = answer.lookup() instanceof Lookup.Unanswered ? deadline : shared.deadline();
        }
        for (int from = 0; from < missing.size(); from += LEASES_A_ROUND) {
            List<Load> round = missing.subList(from, Math.min(missing.size(), from + LEASES_A_ROUND));
            Iterator<Answer> leased = shared.readAll(
                            keysOf(round), new Question(Wanted.PLAIN_LEASE, searches::get, true), deadline)
                    .iterator();
            round.forEach(load -> load.take(leased.next()));
        }
    }

    private ExclusiveRead exclusive(Load load) {
        return new ExclusiveRead(
                load,
                () -> newLoad(load.key(), load.search.expectation),
                loads,
                shared::deadline,
                workers,
                Deadline.in(maxLoadWait));
    }

    private static List<Key> keysOf(List<Load> loads) {
        return loads.stream().map(Load::key).toList();
    }

    private static Wanted leaseFor(Purpose purpose) {
        return purpose == Purpose.READ ? Wanted.NO_LEASE : Wanted.PLAIN_LEASE;
    }
}
