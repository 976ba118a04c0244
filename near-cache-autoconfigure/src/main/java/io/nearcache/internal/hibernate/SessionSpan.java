package io.nearcache.internal.hibernate;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.change.Uncommitted;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.spring.SessionReads;
import io.nearcache.internal.spring.Transactions;
import jakarta.persistence.CacheStoreMode;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.hibernate.SessionEventListener;
import org.hibernate.StatelessSession;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.QueryKey;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.engine.spi.TransactionCompletionCallbacks.AfterCompletionCallback;
import org.hibernate.engine.spi.TransactionCompletionCallbacks.BeforeCompletionCallback;
import org.jspecify.annotations.Nullable;

/** What one session means to the regions: since when it may have read, and where its changes and loads go. */
final class SessionSpan implements CacheTransactionSynchronization {

    /** Hibernate's changes follow their commit, whatever {@code transaction-aware} says. */
    private static final Transactions TRANSACTIONS = new Transactions(() -> true);

    private static final int MAX_MISSED_QUERIES = 100;
    private static final int MAX_LONE_CHANGES = 1_000;

    private final SharedSessionContractImplementor session;

    private final long openedAt;
    private final Supplier<Scopes> scopes;
    private final Map<QueryKey, Set<String>> missedQueries = new HashMap<>(0);

    /** The changes that were made in no known transaction. */
    private final Deque<PendingCommit> lone = new ArrayDeque<>(0);

    // A JTA transaction may end on another thread.
    private volatile long start;
    private volatile @Nullable PendingCommit commit;
    private volatile boolean commitIsHibernates;
    private boolean listening;

    /** Its connection may be that of the first tenant that it worked for, whatever its thread has by now. */
    private Scopes.@Nullable Call tenant;

    SessionSpan(SharedSessionContractImplementor session, Supplier<Scopes> scopes) {
        this.scopes = scopes;
        this.session = session;

        this.openedAt = TRANSACTIONS.start();
        this.start = openedAt;
    }

    /** Sessions that share a connection share its transaction, and so have the span of its owner. */
    static SessionSpan of(SharedSessionContractImplementor session) {
        var owner =
                session.getJdbcCoordinator().getJdbcSessionOwner() instanceof SharedSessionContractImplementor parent
                        ? parent
                        : session;
        return (SessionSpan) owner.getCacheTransactionSynchronization();
    }

    /** Looks a key up. A hit stays in the persistence context, where a tracked load may come upon it. */
    static @Nullable Hit read(Engine cache, Key key, Expectation expectation) {
        Hit hit = cache.begin(key, Purpose.READ, expectation).hit();
        if (hit != null && hit.isTagged() && Uncommitted.endAny(hit.tags())) {
            return null;
        }
        if (hit != null) {
            SessionReads.ofThread().forEach(session -> session.defer(reads -> cache.noteRead(key, hit, reads)));
        }
        return hit;
    }

    long openedAt() {
        return openedAt;
    }

    /** Returns the reading of {@link System#nanoTime()} before which the database's answers cannot have been read. */
    long start() {
        return start;
    }

    /** Tells whether what a session loads is to replace what any instance has cached. */
    static boolean refreshes(SharedSessionContractImplementor session) {
        return session.getCacheMode().getJpaStoreMode() == CacheStoreMode.REFRESH;
    }

    boolean hasChanged(Engine cache) {
        PendingCommit open = commit;
        return open != null && open.hasChanged(cache);
    }

    boolean hasChanged(Engine cache, Key key) {
        PendingCommit open = commit;
        return open != null && open.hasChanged(cache, key);
    }

    /** @param mayFail whether a strict cache may keep the change from being committed */
    void change(Engine cache, ChangeSet removals, boolean mayFail) {
        PendingCommit open = join();
        if (open != null) {
            open.hideFromThisThread();
            open.change(cache, removals, mayFail);
        } else {
            changeAlone(cache, removals, mayFail);
        }
    }

    /** Has a value stored once it is known to be committed, and tells whether it may be. */
    boolean store(
            SharedSessionContractImplementor loader, Engine cache, Object key, Object value, Terms terms, long since) {
        if (cache.scopes().isOn()
                && Scopes.UNKNOWN.equals(noteTenant(cache.scopes()).owner())) {
            return false;
        }
        PendingCommit open = join();
        if (open == null ? session.isTransactionInProgress() : !open.hasRoom() && !refreshes(loader)) {
            return false;
        }
        ChangeSet changes =
                cache.toPut(key, value).replacePuts(put -> put.on(terms).since(since));
        PendingCommit target = open != null ? open : new PendingCommit();
        boolean taken = refreshes(loader) ? target.replace(cache, changes) : target.fill(cache, changes);
        if (open == null) {
            target.end(true);
        }
        return taken;
    }

    void missed(QueryKey query, Set<String> spaces) {
        // A query that fails is never put.
        if (missedQueries.size() == MAX_MISSED_QUERIES) {
            missedQueries.clear();
        }
        missedQueries.put(query, spaces);
    }

    @Nullable
    Set<String> spacesOfMiss(QueryKey query) {
        return missedQueries.remove(query);
    }

    @Override
    public long getCachingTimestamp() {
        return System.currentTimeMillis();
    }

    @Override
    public void transactionJoined() {
        endFailedCommit();
        listen();
        start = TRANSACTIONS.start();
        if (scopes.get().isOn()) {
            noteTenant(scopes.get());
        }
    }

    /** It follows the callbacks, and whatever an interceptor does. */
    @Override
    public void transactionCompleting() {
        PendingCommit open = commit;
        if (open != null) {
            open.announce();
        }
    }

    @Override
    public void transactionCompleted(boolean committed) {
        start = System.nanoTime();
    }

    /** Returns what waits for this session's transaction, if it is known to have one. A stateless session has only the callbacks. */
    private @Nullable PendingCommit join() {
        if (commit != null) {
            return commit;
        }
        PendingCommit next = new PendingCommit();
        // That of a failed commit may run with the session's next transaction.
        Consumer<Boolean> end = committed -> {
            if (commit == next) {
                commit = null;
                next.end(committed);
            }
        };
        if (session.getTransactionCoordinator().isTransactionActive()) {
            // Hibernate warns of one that a rollback leaves over, so only a session that needs it gets it.
            if (session instanceof StatelessSession) {
                session.getTransactionCompletionCallbacks()
                        .registerCallback((BeforeCompletionCallback) own -> next.announce());
            }
            session.getTransactionCompletionCallbacks()
                    .registerCallback((AfterCompletionCallback) (committed, own) -> end.accept(committed));
            commitIsHibernates = true;
            commit = next;
            listen();
        } else if (TRANSACTIONS.afterCompletion(end)) {
            // Its connection may be part of Spring's transaction, or commit each statement.
            next.announce();
            commitIsHibernates = false;
            commit = next;
        }
        return commit;
    }

    /** Nobody says when its statement has run. So its keys are changing until the session ends, or their intent lapses. */
    private void changeAlone(Engine cache, ChangeSet removals, boolean mayFail) {
        listen();
        if (lone.size() == MAX_LONE_CHANGES) {
            lone.removeFirst().end(true);
        }
        PendingCommit own = new PendingCommit();
        lone.add(own);
        own.change(cache, removals, mayFail);
        own.announce();
        own.stopRenewing();
    }

    private Scopes.Call noteTenant(Scopes known) {
        tenant = tenant != null ? tenant : known.ofCall();
        tenant.begin();
        return tenant;
    }

    private void listen() {
        if (!listening) {
            listening = true;
            session.getEventListenerManager().addListener(new Listener(() -> {
                lone.forEach(each -> each.end(true));
                if (!session.getTransactionCoordinator().isTransactionActive()) {
                    endFailedCommit();
                }
            }));
        }
    }

    /** No callback follows a commit that throws in Hibernate 7.2, nor another callback that throws. */
    private void endFailedCommit() {
        PendingCommit open = commit;
        if (open != null && commitIsHibernates && open.isAnnounced()) {
            commit = null;
            open.end(false);
        }
    }

    private static final class Listener implements SessionEventListener {

        private static final long serialVersionUID = 1L;

        private final transient @Nullable Runnable step;

        Listener(Runnable step) {
            this.step = step;
        }

        @Override
        public void end() {
            if (step != null) {
                step.run();
            }
        }

        @Override
        public void jdbcExecuteStatementStart() {
            SessionReads.setExecuting(true);
        }

        @Override
        public void jdbcExecuteStatementEnd() {
            SessionReads.setExecuting(false);
        }

        @Override
        public void jdbcExecuteBatchStart() {
            SessionReads.setExecuting(true);
        }

        @Override
        public void jdbcExecuteBatchEnd() {
            SessionReads.setExecuting(false);
        }
    }
}
