package io.nearcache.test;

import static org.springframework.test.util.ReflectionTestUtils.getField;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;
import static org.springframework.test.util.ReflectionTestUtils.setField;

import com.github.benmanes.caffeine.cache.Cache;
import io.nearcache.NearCache;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.spring.SessionReads;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.ClassUtils;

/** All that this module does to private parts of the others. Nothing but a test may be able to fake a commit. */
final class Internals {

    static final boolean HIBERNATE_PRESENT = Stream.of(
                    "org.hibernate.Session", "org.springframework.orm.jpa.EntityManagerHolder")
            .allMatch(name -> ClassUtils.isPresent(name, Internals.class.getClassLoader()));

    static final String CONTEXT_BEGAN_AT = "nearcache.began-at";

    private static final String HTTP_FILTER = "nearCacheHttpFilter";

    private Internals() {}

    static boolean isTransactionSpan(Object synchronization) {
        return synchronization.getClass().getName().equals("io.nearcache.internal.spring.TransactionSpan");
    }

    /** Takes a listener of a connection's statements. */
    static void commitIfTracking(Object listener) {
        if (listener.getClass().getName().startsWith("io.nearcache.jdbc.")) {
            Object connection = field(listener, "connection");
            Runnable evict = invokeMethod(connection, "announce", field(connection, "uncommitted"), false);
            Objects.requireNonNull(evict).run();
            Runnable show = invokeMethod(connection, "forget");
            Objects.requireNonNull(show).run();
        }
    }

    /** Takes what ties a session of Hibernate to its regions. */
    static void commitIfOurs(Object span) {
        Object pending = span.getClass().getName().startsWith("io.nearcache.") ? getField(span, "commit") : null;
        if (pending != null) {
            setField(span, "commit", null);
            invokeMethod(pending, "announce");
            invokeMethod(pending, "end", true);
        }
    }

    static void forgetSessionReads() {
        Map<?, ?> bySession = (Map<?, ?>) Objects.requireNonNull(getField(SessionReads.class, "bySession"));
        bySession.values().removeIf(SessionReads.ofThread()::contains);
    }

    /** A get that missed in an earlier test would have the next put of its key refused. */
    static void forgetMissedGets(NearCache cache) {
        Object missedGets = ((Supplier<?>) field(field(cache, "access"), "missedGets")).get();
        ((Map<?, ?>) field(missedGets, "basisByGet")).clear();
    }

    /** A lease that an event loop's miss has left for the next load is worth nothing after a clear. */
    static void forgetParkedLeases(Engine engine) {
        Object reads = field(field(engine, "reads"), "eventLoopReads");
        Deadline deadline = Deadline.in(Duration.ofSeconds(5));
        while (!((Set<?>) field(reads, "beingLookedUp")).isEmpty() && !deadline.hasPassed()) {
            LockSupport.parkNanos(100_000);
        }
        ((Cache<?, ?>) field(reads, "parked")).invalidateAll();
    }

    static void setHttpClock(BeanFactory beans, InstantSource clock) {
        if (beans.containsBean(HTTP_FILTER)) {
            setField(field(beans.getBean(HTTP_FILTER), "store"), "clock", clock);
        }
    }

    private static Object field(Object owner, String name) {
        return Objects.requireNonNull(getField(owner, name));
    }
}
