package io.nearcache.internal.spring;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.engine.Engine;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** What one transaction means to all caches: when it began, which tags it has evicted, and the intents before its commit. */
final class TransactionSpan implements TransactionSynchronization {

    private final long beganAt;
    private final List<TransactionBuffer> buffers = new ArrayList<>();
    private final List<TransactionBuffer> ofTags = new ArrayList<>();
    private boolean committing;
    private boolean retired;

    /** Set if this span began during the commit of a retired one, as in the flush of a JPA transaction. */
    private final @Nullable Commit underWay;

    private TransactionSpan(@Nullable Commit underWay) {
        this.underWay = underWay;
        this.beganAt = underWay == null ? System.nanoTime() : underWay.beganAt;
    }

    /** Returns the span of this thread's transaction, which begins now unless it is known. */
    static TransactionSpan ofThread() {
        TransactionSpan span = existing();
        if (span == null) {
            span = new TransactionSpan(Commit.underWay());
            TransactionSynchronizationManager.registerSynchronization(span);
            span.resume();
        }
        return span;
    }

    static @Nullable TransactionSpan existing() {
        return (TransactionSpan) TransactionSynchronizationManager.getResource(TransactionSpan.class);
    }

    /** Has a transaction manager report when each transaction begins. Any other bean is left alone. */
    static void listenTo(Object bean) {
        if (bean instanceof ConfigurableTransactionManager manager && bean instanceof PlatformTransactionManager) {
            // The application may have set a list that cannot be changed.
            List<TransactionExecutionListener> listeners = new ArrayList<>(manager.getTransactionExecutionListeners());
            listeners.add(new TransactionExecutionListener() {
                @Override
                public void afterBegin(TransactionExecution transaction, @Nullable Throwable failure) {
                    if (failure == null && TransactionSynchronizationManager.isSynchronizationActive()) {
                        ofThread();
                    }
                }
            });
            manager.setTransactionExecutionListeners(listeners);
        }
    }

    long beganAt() {
        return beganAt;
    }

    TransactionBuffer newBuffer(Engine engine) {
        TransactionBuffer buffer = new TransactionBuffer(engine, this::added);
        buffers.add(buffer);
        if (engine.holdsTags()) {
            ofTags.add(buffer);
            Transactions.evictingTags.incrementAndGet();
        }
        return buffer;
    }

    boolean hasEvictedTags() {
        return !ofTags.isEmpty();
    }

    boolean hasEvictedAny(List<String> tags) {
        return ofTags.stream().anyMatch(buffer -> tags.stream().anyMatch(buffer::hasChanged));
    }

    /** All are sent before any is waited for, so that they take one round trip. */
    @Override
    public void beforeCommit(boolean readOnly) {
        committing = !readOnly;
        if (committing) {
            Invocation.beforeCommit();
        }
        buffers.forEach(TransactionBuffer::sendIntent);
        buffers.forEach(TransactionBuffer::awaitIntent);
    }

    @Override
    public void suspend() {
        if (existing() == this) {
            TransactionSynchronizationManager.unbindResource(TransactionSpan.class);
        }
    }

    @Override
    public void resume() {
        if (!retired) {
            TransactionSynchronizationManager.bindResource(TransactionSpan.class, this);
        }
    }

    // Under JTA the completion may come on another thread, so this is the last chance to unbind.
    @Override
    public void beforeCompletion() {
        retired = true;
        suspend();
        if (committing) {
            TransactionSynchronizationManager.registerSynchronization(new Commit(beganAt));
        }
    }

    @Override
    public void afterCompletion(int status) {
        suspend();
        Transactions.evictingTags.addAndGet(-ofTags.size());
    }

    private void added(TransactionBuffer written, ChangeSet changes) {
        if (ofTags.contains(written)) {
            buffers.forEach(buffer -> buffer.discardTagged(this::hasEvictedAny));
        }
        // Another synchronization, or a listener of the flush, may write after this one has had its turn.
        if ((committing && !retired) || (underWay != null && !underWay.done)) {
            written.intendNow(changes, null);
        }
    }

    /** The time between the last synchronization and the database's commit, in which JPA flushes. */
    private static final class Commit implements TransactionSynchronization {

        private final long beganAt;
        private boolean done;

        Commit(long beganAt) {
            this.beganAt = beganAt;
        }

        static @Nullable Commit underWay() {
            for (TransactionSynchronization each : TransactionSynchronizationManager.getSynchronizations()) {
                if (each instanceof Commit commit && !commit.done) {
                    return commit;
                }
            }
            return null;
        }

        @Override
        public int getOrder() {
            return Ordered.HIGHEST_PRECEDENCE;
        }

        @Override
        public void afterCommit() {
            done = true;
        }
    }
}
