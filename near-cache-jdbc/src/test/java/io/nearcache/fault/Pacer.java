package io.nearcache.fault;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.fault.Event.Span;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.apache.commons.logging.LogFactory;

/**
 * A clock that slows down with the machine. Each tick is a short sleep and a round trip that goes past the cache, so many of
 * them fit into a call only if it is the cache that holds that call up.
 */
record Pacer(int instance, HazelcastInstance client, Journal journal) implements Runnable {

    static final Duration PAUSE = Duration.ofMillis(20);

    @Override
    public void run() {
        // The keys take it round all members.
        for (int key = 0; !Thread.currentThread().isInterrupted(); key++) {
            long start = System.nanoTime();
            LockSupport.parkNanos(PAUSE.toNanos());
            try {
                client.getMap("pacer").get(key);
                journal.add(new Span(Span.Kind.TICK, instance, start, System.nanoTime()));
            } catch (RuntimeException e) {
                LogFactory.getLog(Pacer.class).debug("The cluster is away", e);
            }
        }
    }
}
