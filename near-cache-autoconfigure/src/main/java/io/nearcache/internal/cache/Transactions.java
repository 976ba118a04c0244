package io.nearcache.internal.cache;

import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Finds one cache's part in the transaction of the current thread. As it stands, it is for an application with none. */
class Transactions {

    private static final boolean SPRING_TX_PRESENT = ClassUtils.isPresent(
            "org.springframework.transaction.support.TransactionSynchronizationManager",
            Transactions.class.getClassLoader());

    /** The buffers that are open on any thread. */
    volatile int open;

    static Transactions of(Tiers tiers, ReadPath reads, WritePath writes) {
        return SPRING_TX_PRESENT && tiers.engine.settings.transactionAware()
                ? SpringTransactions.create(tiers, reads, writes)
                : new Transactions();
    }

    /** Returns the buffer of this thread's transaction, if it has one yet. */
    @Nullable
    TransactionBuffer existing() {
        return null;
    }

    /** Returns the buffer of this thread's transaction, if that is a read-write one. */
    @Nullable
    TransactionBuffer join() {
        return null;
    }

    /** Tells whether this thread has a transaction of any kind, which a method would lose on another thread. */
    boolean isActive() {
        return false;
    }
}
