package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.near.Hit;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.core.Ordered;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Ties a cache's buffers to Spring's thread-bound transactions. */
final class SpringTransactions extends Transactions {

    private SpringTransactions(Engine engine) {
        super(engine);
    }

    // Returns the supertype, so that this class is not loaded to verify a caller that never calls it.
    static Transactions create(Engine engine) {
        return new SpringTransactions(engine);
    }

    /** Returns the cache inside Spring's decorator, if that cache waits for a commit by itself. */
    static Cache undecorated(Cache cache) {
        return cache.getClass() == TransactionAwareCacheDecorator.class
                        && ((TransactionAwareCacheDecorator) cache).getTargetCache() instanceof SpringCache ours
                        && ours.transactions() instanceof SpringTransactions
                ? ours
                : cache;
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
        if (!mayWrite()) {
            return null;
        }
        if (bound() == null) {
            Binding binding = new Binding(TransactionSpan.ofThread().newBuffer(engine));
            TransactionSynchronizationManager.registerSynchronization(binding);
            binding.resume();
            countOpen(1);
        }
        return existing();
    }

    @Override
    boolean mayWrite() {
        return isActive() && !TransactionSynchronizationManager.isCurrentTransactionReadOnly();
    }

    @Override
    boolean isActive() {
        return TransactionSynchronizationManager.isActualTransactionActive()
                && TransactionSynchronizationManager.isSynchronizationActive();
    }

    @Override
    @Nullable
    Long beganAt() {
        return isActive() ? TransactionSpan.ofThread().beganAt() : null;
    }

    @Override
    boolean readsSnapshot() {
        Integer level = TransactionSynchronizationManager.getCurrentTransactionIsolationLevel();
        return level == null || level > TransactionDefinition.ISOLATION_READ_COMMITTED;
    }

    @Override
    boolean hasEvictedTags() {
        TransactionSpan span = TransactionSpan.existing();
        return span != null && span.hasEvictedTags();
    }

    @Override
    boolean hasEvictedTagOf(Hit hit) {
        TransactionSpan span = hit.isTagged() && evictingTags.get() > 0 ? TransactionSpan.existing() : null;
        return span != null && span.hasEvictedAny(hit.tags());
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
        private final Runnable stopWatching;
        private boolean retired;

        Binding(TransactionBuffer buffer) {
            this.buffer = buffer;
            this.stopWatching = engine.watch(buffer::forgetLoads);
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
            stopWatching.run();
            if (status == STATUS_COMMITTED) {
                buffer.commit();
            } else {
                buffer.abort();
            }
        }
    }
}
