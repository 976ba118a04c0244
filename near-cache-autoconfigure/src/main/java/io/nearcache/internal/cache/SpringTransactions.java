package io.nearcache.internal.cache;

import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Ties a cache's buffers to Spring's thread-bound transactions. */
final class SpringTransactions extends Transactions {

    private final Tiers tiers;
    private final ReadPath reads;
    private final WritePath writes;

    private SpringTransactions(Tiers tiers, ReadPath reads, WritePath writes) {
        this.tiers = tiers;
        this.reads = reads;
        this.writes = writes;
    }

    // Returns the supertype, so that this class is not loaded to verify a caller that never calls it.
    static Transactions create(Tiers tiers, ReadPath reads, WritePath writes) {
        return new SpringTransactions(tiers, reads, writes);
    }

    @Override
    @Nullable
    TransactionBuffer existing() {
        TransactionBuffer buffer = bound();
        return buffer != null && buffer.isOpen() ? buffer : null;
    }

    @Override
    @Nullable
    TransactionBuffer join() {
        if (!isActive() || TransactionSynchronizationManager.isCurrentTransactionReadOnly()) {
            return null;
        }
        if (bound() == null) {
            Binding binding = new Binding(new TransactionBuffer(tiers, reads, writes));
            TransactionSynchronizationManager.registerSynchronization(binding);
            binding.resume();
            tiers.openTransactions.add(binding.buffer);
            countOpen(1);
        }
        return existing();
    }

    @Override
    boolean isActive() {
        return TransactionSynchronizationManager.isActualTransactionActive()
                && TransactionSynchronizationManager.isSynchronizationActive();
    }

    private @Nullable TransactionBuffer bound() {
        return TransactionSynchronizationManager.isSynchronizationActive()
                ? (TransactionBuffer) TransactionSynchronizationManager.getResource(this)
                : null;
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Writers hold the monitor.
    private synchronized void countOpen(int change) {
        open += change;
    }

    private final class Binding implements TransactionSynchronization {

        private final TransactionBuffer buffer;
        private boolean retired;

        Binding(TransactionBuffer buffer) {
            this.buffer = buffer;
        }

        // First, so that the application's own after-commit work finds the cache up to date.
        @Override
        public int getOrder() {
            return Ordered.HIGHEST_PRECEDENCE;
        }

        @Override
        public void suspend() {
            if (TransactionSynchronizationManager.getResource(SpringTransactions.this) == buffer) {
                TransactionSynchronizationManager.unbindResource(SpringTransactions.this);
            }
        }

        @Override
        public void resume() {
            if (!retired) {
                TransactionSynchronizationManager.bindResource(SpringTransactions.this, buffer);
            }
        }

        @Override
        public void savepointRollback(Object savepoint) {
            buffer.discardValues();
        }

        // Under JTA the completion may come on another thread, so this is the last chance to unbind. Whatever uses
        // the cache from here on, in a flush or after the commit, gets a second buffer that ends with the completion.
        @Override
        public void beforeCompletion() {
            retired = true;
            suspend();
        }

        @Override
        public void afterCommit() {
            buffer.commit();
        }

        @Override
        public void afterCompletion(int status) {
            suspend();
            countOpen(-1);
            tiers.openTransactions.remove(buffer);
            if (status == STATUS_COMMITTED) {
                buffer.commit();
            } else {
                buffer.abort();
            }
        }
    }
}
