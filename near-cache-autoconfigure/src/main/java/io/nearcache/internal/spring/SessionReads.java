package io.nearcache.internal.spring;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.change.ReadSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * What each session of JPA or MyBatis has read. It hands that out again with no SQL, so a tracked load inherits it from the sessions
 * on its thread.
 */
public final class SessionReads {

    private static final Map<Object, ReadSet> bySession = Caffeine.newBuilder()
            .weakKeys()
            .executor(Runnable::run)
            .<Object, ReadSet>build()
            .asMap();

    private static final ThreadLocal<Boolean> executing = ThreadLocal.withInitial(() -> false);

    private SessionReads() {}

    /** Tells whether the statement on this thread is that of a session which tells our regions of its own writes. */
    public static boolean isExecuting() {
        return executing.get();
    }

    public static void setExecuting(boolean now) {
        executing.set(now);
    }

    /** Returns the sets of this thread's sessions, to which a read has to be added. */
    public static List<ReadSet> ofThread() {
        List<Object> sessions = sessions(true);
        return sessions.isEmpty()
                ? List.of()
                : sessions.stream()
                        .map(session -> bySession.computeIfAbsent(session, unused -> newReadSet()))
                        .toList();
    }

    /** Returns a copy of what those of this thread's sessions have read that hold anything. */
    public static ReadSet inherit() {
        ReadSet inherited = new ReadSet(true);
        sessions(false).stream().map(bySession::get).filter(Objects::nonNull).forEach(inherited::addAll);
        // A load may well not use what its session holds.
        inherited.readOfTenant(null);
        return inherited;
    }

    private static ReadSet newReadSet() {
        ReadSet reads = new ReadSet(true);
        reads.since(System.nanoTime());
        return reads;
    }

    private static List<Object> sessions(boolean evenIfEmpty) {
        Map<Object, Object> resources =
                Transactions.SPRING_TX_PRESENT ? TransactionSynchronizationManager.getResourceMap() : Map.of();
        if (resources.isEmpty()) {
            return List.of();
        }
        List<Object> sessions = new ArrayList<>(1);
        for (Object holder : resources.values()) {
            Object session = holder.getClass().getName().equals("org.mybatis.spring.SqlSessionHolder")
                    ? holder
                    : PersistenceContexts.in(holder, evenIfEmpty);
            if (session != null) {
                sessions.add(session);
            }
        }
        return sessions;
    }
}
