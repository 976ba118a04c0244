package io.nearcache.internal.hibernate;

import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.spring.Transactions;
import jakarta.persistence.CacheStoreMode;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.hibernate.SessionEventListener;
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
    private final Map<QueryKey, Set<String>> missedQueries = new HashMap<>(0);

    /** The changes that were made in no known transaction. */
    private final Deque<PendingCommit> lone = new ArrayDeque<>(0);

    // A JTA transaction may end on another thread.
    private volatile long start;
    private volatile @Nullable PendingCommit commit;

    SessionSpan(SharedSessionContractImplementor session) {
        this.session = session;

        this.openedAt = TRANSACTIONS.start();
        this.start = openedAt;
    }

    static SessionSpan of(SharedSessionContractImplementor session) {
        return (SessionSpan) session.getCacheTransactionSynchronization();
    }

    long openedAt() {
        return openedAt;
    }

    /** Returns the reading of {@link System#nanoTime()} before which the database's answers cannot have been read. */
    long start() {
        return start;
    }

    /** Tells whether what it loads is to replace what any instance has cached. */
    boolean refreshes() {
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
            open.change(cache, removals, mayFail);
        } else {
            changeAlone(cache, removals, mayFail);
        }
    }

    /** Has a value stored once it is known to be committed, and tells whether it may be. */
    boolean store(Engine cache, Object key, Object value, Terms terms, long since) {
        PendingCommit open = join();
        if (open == null ? session.isTransactionInProgress() : !open.hasRoom() && !refreshes()) {
            return false;
        }
        ChangeSet changes =
                cache.toPut(key, value).replacePuts(put -> put.on(terms).since(since));
        PendingCommit target = open != null ? open : new PendingCommit();
        boolean taken = refreshes() ? target.replace(cache, changes) : target.fill(cache, changes);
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
        start = TRANSACTIONS.start();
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
        Consumer<Boolean> end = committed -> {
            commit = null;
            next.end(committed);
        };
        if (session.getTransactionCoordinator().isTransactionActive()) {
            session.getTransactionCompletionCallbacks()
                    .registerCallback((BeforeCompletionCallback) own -> next.announce());
            session.getTransactionCompletionCallbacks()
                    .registerCallback((AfterCompletionCallback) (committed, own) -> end.accept(committed));
            commit = next;
        } else if (TRANSACTIONS.afterCompletion(end)) {
            // Its connection may be part of Spring's transaction, or commit each statement.
            next.announce();
            commit = next;
        }
        return commit;
    }

    /** Nobody says when its statement has run. So its keys are changing until the session ends, or their intent lapses. */
    private void changeAlone(Engine cache, ChangeSet removals, boolean mayFail) {
        if (lone.isEmpty()) {
            session.getEventListenerManager().addListener(new EndOfSession(lone));
        } else if (lone.size() == MAX_LONE_CHANGES) {
            lone.removeFirst().end(true);
        }
        PendingCommit own = new PendingCommit();
        lone.add(own);
        own.change(cache, removals, mayFail);
        own.announce();
        own.stopRenewing();
    }

    private static final class EndOfSession implements SessionEventListener {

        private static final long serialVersionUID = 1L;

        private final transient @Nullable Collection<PendingCommit> commits;

        EndOfSession(Collection<PendingCommit> commits) {
            this.commits = commits;
        }

        @Override
        public void end() {
            if (commits != null) {
                commits.forEach(each -> each.end(true));
            }
        }
    }
}
