package io.nearcache.internal.spring;

import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Follows a write that a wrapper, such as Spring's {@code TransactionAwareCacheDecorator}, puts off until after the commit. */
final class DeferredPuts {

    private DeferredPuts() {}

    /** Makes the put. What it registers for after the commit runs between the other two, since equal orders keep theirs. */
    static void bracket(Runnable put, Runnable before, Runnable after) {
        if (!TransactionSynchronizationManager.isSynchronizationActive()) {
            put.run();
            return;
        }
        TransactionSynchronizationManager.registerSynchronization(new Step(before, after));
        try {
            put.run();
        } finally {
            TransactionSynchronizationManager.registerSynchronization(new Step(after, after));
        }
    }

    /** Not a record, since equal synchronizations count as one. */
    private static final class Step implements TransactionSynchronization {

        private final Runnable atCommit;
        private final Runnable atEnd;

        Step(Runnable atCommit, Runnable atEnd) {
            this.atCommit = atCommit;
            this.atEnd = atEnd;
        }

        @Override
        public void afterCommit() {
            atCommit.run();
        }

        @Override
        public void afterCompletion(int status) {
            atEnd.run();
        }
    }
}
