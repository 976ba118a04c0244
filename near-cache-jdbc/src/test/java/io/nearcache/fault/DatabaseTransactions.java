package io.nearcache.fault;

import java.util.function.Supplier;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** Spring's transactions, with all their synchronization, over the {@link Database}. */
final class DatabaseTransactions extends AbstractPlatformTransactionManager {

    private static final long serialVersionUID = 1L;

    void inSnapshot(boolean readOnly, Runnable work) {
        TransactionTemplate template = new TransactionTemplate(this);
        template.setIsolationLevel(TransactionDefinition.ISOLATION_REPEATABLE_READ);
        template.setReadOnly(readOnly);
        template.executeWithoutResult(status -> work.run());
    }

    /** Takes work that returns its change, which the commit then makes. */
    void commit(Supplier<Runnable> work) {
        new TransactionTemplate(this)
                .executeWithoutResult(status -> pendingOf((DefaultTransactionStatus) status).change = work.get());
    }

    void rollBack(Runnable work) {
        new TransactionTemplate(this).executeWithoutResult(status -> {
            work.run();
            status.setRollbackOnly();
        });
    }

    @Override
    protected Object doGetTransaction() {
        return new PendingChange();
    }

    @Override
    protected void doBegin(Object transaction, TransactionDefinition definition) {}

    @Override
    protected void doCommit(DefaultTransactionStatus status) {
        pendingOf(status).change.run();
    }

    @Override
    protected void doRollback(DefaultTransactionStatus status) {}

    private static PendingChange pendingOf(DefaultTransactionStatus status) {
        return (PendingChange) status.getTransaction();
    }

    private static final class PendingChange {

        private Runnable change = () -> {};
    }
}
