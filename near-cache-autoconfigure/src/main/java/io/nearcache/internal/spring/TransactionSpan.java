package io.nearcache.internal.spring;

import io.nearcache.internal.change.Scopes;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.jta.TransactionFactory;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Ties {@link Buffers} to one of Spring's thread-bound transactions. This is loaded only if those are there. */
final class TransactionSpan implements TransactionSynchronization {

    /** Set while the application is asked for its tenant, since it may begin a transaction to find that. */
    private static final ThreadLocal<@Nullable Scopes> asking = new ThreadLocal<>();

    private final Buffers buffers;

    /** Whether Spring's commit is known to be the database's. Where it has joined a JTA transaction, that comes later. */
    private boolean beganBySpring;

    private boolean completing;

    private TransactionSpan() {
        Integer level = TransactionSynchronizationManager.getCurrentTransactionIsolationLevel();
        this.buffers = new Buffers(
                TransactionSynchronizationManager.isCurrentTransactionReadOnly(),
                level == null || level > TransactionDefinition.ISOLATION_READ_COMMITTED);
    }

    /** Returns those of this thread's transaction, unless it has committed. */
    static @Nullable Buffers current() {
        TransactionSpan span = ofThread();
        return span == null || span.buffers.hasEnded() ? null : span.buffers;
    }

    /** Has a transaction manager report when each transaction begins. Any other bean is left alone. */
    static void listenTo(Object bean, Supplier<Scopes> scopes) {
        if (bean instanceof ConfigurableTransactionManager manager && bean instanceof PlatformTransactionManager) {
            // The application may have set a list that cannot be changed.
            List<TransactionExecutionListener> listeners = new ArrayList<>(manager.getTransactionExecutionListeners());
            listeners.add(new TransactionExecutionListener() {
                @Override
                public void afterBegin(TransactionExecution transaction, @Nullable Throwable failure) {
                    TransactionSpan span = failure == null && transaction.isNewTransaction() ? ofThread() : null;
                    if (span != null) {
                        span.beganBySpring = true;
                        span.noteTenant(scopes.get());
                    }
                }
            });
            manager.setTransactionExecutionListeners(listeners);
        }
    }

    /** Returns, for a JTA manager, what has Spring join this thread's transaction for one step, and tells whether there is one. */
    static @Nullable Predicate<Consumer<Buffers>> joinerOf(Object bean) {
        if (!(bean instanceof TransactionFactory && bean instanceof PlatformTransactionManager manager)) {
            return null;
        }
        TransactionTemplate template = new TransactionTemplate(manager);
        template.setPropagationBehavior(TransactionDefinition.PROPAGATION_SUPPORTS);
        return use -> !TransactionSynchronizationManager.isSynchronizationActive()
                && template.execute(status -> {
                    Optional<Buffers> joined = Optional.ofNullable(current());
                    joined.ifPresent(use);
                    return joined.isPresent();
                });
    }

    /** Runs steps after the commit around whatever a call registers for then, since equal orders keep theirs. */
    static void bracket(Runnable call, Runnable before, Runnable after) {
        if (!TransactionSynchronizationManager.isSynchronizationActive()) {
            call.run();
            return;
        }
        TransactionSynchronizationManager.registerSynchronization(step(before, after));
        try {
            call.run();
        } finally {
            TransactionSynchronizationManager.registerSynchronization(step(after, after));
        }
    }

    private static TransactionSynchronization step(Runnable atCommit, Runnable atEnd) {
        return new TransactionSynchronization() {
            @Override
            public void afterCommit() {
                atCommit.run();
            }

            @Override
            public void afterCompletion(int status) {
                atEnd.run();
            }
        };
    }

    private static @Nullable TransactionSpan ofThread() {
        if (!TransactionSynchronizationManager.isActualTransactionActive()
                || !TransactionSynchronizationManager.isSynchronizationActive()) {
            return null;
        }
        if (TransactionSynchronizationManager.getResource(TransactionSpan.class) instanceof TransactionSpan bound) {
            return bound;
        }
        for (TransactionSynchronization each : TransactionSynchronizationManager.getSynchronizations()) {
            if (each instanceof TransactionSpan completing) {
                return completing;
            }
        }
        TransactionSpan span = new TransactionSpan();
        TransactionSynchronizationManager.registerSynchronization(span);
        span.resume();
        return span;
    }

    // First, so that the application's own after-commit work finds the cache up to date.
    @Override
    public int getOrder() {
        return Ordered.HIGHEST_PRECEDENCE;
    }

    @Override
    public void suspend() {
        buffers.whenSuspended.forEach(Runnable::run);
        unbind();
    }

    @Override
    public void resume() {
        if (!completing) {
            TransactionSynchronizationManager.bindResource(TransactionSpan.class, this);
        }
    }

    @Override
    public void savepointRollback(Object savepoint) {
        buffers.discardValues();
    }

    @Override
    public void beforeCommit(boolean readOnly) {
        buffers.beforeCommit();
    }

    // Under JTA the completion may come on another thread, so this is the last chance to unbind.
    @Override
    public void beforeCompletion() {
        completing = true;
        unbind();
    }

    @Override
    public void afterCommit() {
        if (beganBySpring) {
            buffers.end(true);
        }
    }

    @Override
    public void afterCompletion(int status) {
        unbind();
        buffers.end(status == STATUS_COMMITTED);
    }

    private void noteTenant(Scopes scopes) {
        if (scopes.isOn() && asking.get() == null) {
            asking.set(scopes);
            try {
                buffers.beganFor(scopes.current());
            } finally {
                asking.remove();
            }
        }
    }

    private void unbind() {
        if (TransactionSynchronizationManager.getResource(TransactionSpan.class) == this) {
            TransactionSynchronizationManager.unbindResource(TransactionSpan.class);
        }
    }
}
