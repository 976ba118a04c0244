package io.nearcache.test;

import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.RowTags;
import io.nearcache.internal.spring.SessionReads;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.test.context.TestContext;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.util.ClassUtils;

/**
 * The cache stores nothing until a commit, and a test's transaction never makes one. So around each of the test's calls, the cache
 * alone is told that it has committed. The database hears nothing of that. Between those points the cache's usual rules hold, and
 * after the rollback it is emptied.
 */
final class TestTransactions {

    private static final boolean JDBC_PRESENT = Stream.of(
                    "io.nearcache.jdbc.NearCacheJdbcAutoConfiguration",
                    "org.springframework.jdbc.datasource.ConnectionHolder")
            .allMatch(name -> ClassUtils.isPresent(name, TestTransactions.class.getClassLoader()));

    private final TransactionSynchronization emptier;

    /** Set within a call of the application, which has the transactions that it would have in production. */
    private final ThreadLocal<Boolean> busy = ThreadLocal.withInitial(() -> false);

    private volatile String name = "";

    TestTransactions(Runnable emptyCaches) {
        this.emptier = new TransactionSynchronization() {
            @Override
            public void savepointRollback(Object savepoint) {
                emptyCaches.run();
            }

            @Override
            public void afterCompletion(int status) {
                if (status != STATUS_COMMITTED) {
                    emptyCaches.run();
                }
            }
        };
    }

    /** Notes the name that Spring gives the transactions of a test. */
    void beginTest(TestContext test) {
        name = test.getTestClass().getName() + "." + test.getTestMethod().getName();
    }

    @Nullable
    Object around(MethodInvocation call, boolean flush) throws Throwable {
        if (!isCalledByTest()) {
            return call.proceed();
        }
        commit(flush);
        boolean returned = false;
        busy.set(true);
        try {
            Object result = call.proceed();
            returned = true;
            return result;
        } finally {
            busy.remove();
            commit(flush && returned);
        }
    }

    /** Does nothing outside the test's own transaction. */
    void commit(boolean flush) {
        if (!isCalledByTest()) {
            return;
        }
        // A flush may call the application.
        busy.set(true);
        try {
            TransactionSynchronizationManager.registerSynchronization(emptier);
            tellCaches(flush);
        } finally {
            busy.remove();
        }
    }

    private boolean isCalledByTest() {
        return TransactionSynchronizationManager.isActualTransactionActive()
                && TransactionSynchronizationManager.isSynchronizationActive()
                && name.equals(TransactionSynchronizationManager.getCurrentTransactionName())
                && !busy.get();
    }

    /** Takes the steps of a real commit, in their order. */
    private static void tellCaches(boolean flush) {
        TransactionSynchronizationManager.getSynchronizations().stream()
                .filter(Internals::isTransactionSpan)
                .forEach(span -> span.beforeCommit(false));
        if (flush && Internals.HIBERNATE_PRESENT) {
            HibernateSupport.flush();
        }
        if (JDBC_PRESENT) {
            JdbcSupport.commit();
        }
        if (Internals.HIBERNATE_PRESENT) {
            HibernateSupport.commit();
        }
        endSynchronizations();
        renewSessionReads();
        if (Internals.HIBERNATE_PRESENT) {
            HibernateSupport.beginAnew();
        }
    }

    /** The cache registers a new one when it next needs it. */
    private static void endSynchronizations() {
        Map<Boolean, List<TransactionSynchronization>> byOwner =
                TransactionSynchronizationManager.getSynchronizations().stream()
                        .collect(Collectors.partitioningBy(Internals::isTransactionSpan));
        for (TransactionSynchronization span : byOwner.getOrDefault(true, List.of())) {
            span.afterCompletion(TransactionSynchronization.STATUS_COMMITTED);
            TransactionSynchronizationManager.clearSynchronization();
            TransactionSynchronizationManager.initSynchronization();
            byOwner.getOrDefault(false, List.of()).forEach(TransactionSynchronizationManager::registerSynchronization);
        }
    }

    /** A session still hands out what it holds with no SQL. No query stands for what it has written itself. */
    private static void renewSessionReads() {
        ReadSet.Summary held = SessionReads.inherit().summary();
        Set<String> tags = new HashSet<>(held.dependencies().keySet());
        if (!held.storable()) {
            Set<String> ofEntities = Internals.HIBERNATE_PRESENT ? HibernateSupport.tagsOfHeldTables() : Set.of();
            tags.addAll(ofEntities.isEmpty() ? Set.of(RowTags.ANY_WRITE) : ofEntities);
            tags.add(RowTags.EVERYTHING);
        }
        Internals.forgetSessionReads();
        SessionReads.ofThread().forEach(reads -> tags.forEach(reads::dependOn));
    }
}
