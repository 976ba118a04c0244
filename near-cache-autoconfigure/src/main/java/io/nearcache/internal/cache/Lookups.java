package io.nearcache.internal.cache;

import io.nearcache.internal.cache.Outcome.Hit;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.Value;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.SharedEntries.Purpose;
import io.nearcache.internal.remote.Threads;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** Picks the way to look a key up that suits the caller's thread and transaction, and counts how each lookup ended. */
final class Lookups {

    private final Tiers tiers;
    private final ReadPath reads;
    private final Transactions transactions;
    private final EventLoopReads eventLoopReads;

    Lookups(Tiers tiers, ReadPath reads, Transactions transactions) {
        this.tiers = tiers;
        this.reads = reads;
        this.transactions = transactions;
        this.eventLoopReads = new EventLoopReads(tiers, reads);
    }

    /** Answers on this thread. */
    Outcome now(Key key, Purpose purpose) {
        Outcome outcome = inProcess(key);
        return count(outcome != null ? outcome : remotely(key, purpose, tiers.engine.link.deadline()));
    }

    /** Answers through a future, which may be complete already. */
    CompletableFuture<Outcome> later(Key key, Purpose purpose, Caller caller) {
        boolean mayAsk = caller == Caller.METHOD && !EventLoops.isCurrentThread();
        // A transaction is bound to its thread. A worker that waited for another worker could wait for ever.
        if (transactions.isActive() || Threads.isOurs() || (mayAsk && purpose != Purpose.EXCLUSIVE_LOAD)) {
            return CompletableFuture.completedFuture(now(key, purpose));
        }
        Outcome local = inProcess(key);
        if (local != null) {
            return CompletableFuture.completedFuture(count(local));
        }
        CompletableFuture<Outcome> answer = new CompletableFuture<>();
        if (purpose == Purpose.EXCLUSIVE_LOAD) {
            new ExclusiveLookup(tiers, reads, key)
                    .whenReady(mayAsk, outcome -> answer.complete(count(outcome)), answer::completeExceptionally);
            return answer;
        }
        Deadline deadline = tiers.engine.link.deadline();
        Runnable lookUp = () -> {
            try {
                answer.complete(count(reads.lookUp(key, purpose, deadline)));
            } catch (RuntimeException | Error e) {
                answer.completeExceptionally(e);
            }
        };
        if (!tiers.engine.link.isUp() || !tiers.engine.offload(lookUp)) {
            answer.complete(count(Ticket.offline(tiers, key)));
        }
        return answer;
    }

    /** Returns what the transaction or the near tier has to say, if anything. It counts nothing. */
    @Nullable
    Outcome inProcess(Key key) {
        TransactionBuffer transaction = transactions.open > 0 ? transactions.existing() : null;
        if (transaction != null && transaction.covers(key)) {
            Value value = transaction.valueOf(key);
            return value != null ? Hit.local(tiers.handOut(value)) : within(transaction, Ticket.unstored(tiers, key));
        }
        ValueWrapper near = tiers.nearCopy(key);
        return near == null ? null : Hit.local(near);
    }

    /** Asks the remote tier from this thread. It counts nothing. */
    Outcome remotely(Key key, Purpose purpose, Deadline deadline) {
        TransactionBuffer transaction = purpose == Purpose.READ ? null : transactions.join();
        Purpose plain = purpose == Purpose.EXCLUSIVE_LOAD ? Purpose.LOAD : purpose;
        if (EventLoops.isCurrentThread()) {
            return within(transaction, eventLoopReads.miss(key, plain));
        }
        // A transaction fills only at its commit, and may hold locks that a loader needs. So it neither leads nor
        // waits.
        if (purpose == Purpose.EXCLUSIVE_LOAD && transaction == null) {
            return new ExclusiveLookup(tiers, reads, key).await();
        }
        return within(transaction, reads.lookUp(key, plain, deadline));
    }

    Outcome count(Outcome outcome) {
        if (outcome instanceof Hit hit) {
            (hit.shared() == null ? tiers.counters.nearHits : tiers.counters.remoteHits).increment();
        } else {
            tiers.counters.misses.increment();
        }
        return outcome;
    }

    private static Outcome within(@Nullable TransactionBuffer transaction, Outcome outcome) {
        if (outcome instanceof Ticket ticket) {
            ticket.transaction = transaction;
            if (transaction != null) {
                transaction.beginLoad(ticket);
            }
        }
        return outcome;
    }

    /** Who asks for a future. */
    enum Caller {
        /** {@code Cache.retrieve}, which promises not to block. */
        API,
        /**
         * An annotated method. Spring runs it on the thread that reports the miss, so unless the caller's is an event loop,
         * it asks the cluster itself. The method then has the caller's thread-locals, such as its tenant or its user.
         */
        METHOD
    }
}
