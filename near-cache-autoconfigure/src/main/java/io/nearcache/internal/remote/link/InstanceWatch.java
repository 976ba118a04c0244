package io.nearcache.internal.remote.link;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.LifecycleListener;
import com.hazelcast.core.LifecycleService;
import io.nearcache.internal.concurrent.Threads;
import java.time.Duration;
import java.util.UUID;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Follows the instance behind a {@code HazelcastInstance}, which may shut down and be replaced. It has to look, since an
 * instance that has run out of memory fires no event.
 */
public final class InstanceWatch implements AutoCloseable {

    private static final Log logger = LogFactory.getLog(InstanceWatch.class);
    private static final Duration PERIOD = Duration.ofMillis(200);

    private final HazelcastInstance hazelcast;
    private final Link link;
    private final LifecycleListener listener;
    private final Runnable whenReplaced;

    // Guarded by this.
    private LifecycleService watched;
    private UUID registration;
    private boolean closed;

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until the threads are closed.
    public InstanceWatch(
            HazelcastInstance hazelcast,
            Link link,
            Threads threads,
            LifecycleListener listener,
            Runnable whenReplaced) {
        this.hazelcast = hazelcast;
        this.link = link;
        this.listener = listener;
        this.whenReplaced = whenReplaced;
        this.watched = hazelcast.getLifecycleService();
        this.registration = watched.addLifecycleListener(listener);
        threads.every(PERIOD, this::look);
    }

    @Override
    public synchronized void close() {
        closed = true;
        try {
            watched.removeLifecycleListener(registration);
        } catch (IllegalStateException e) {
            logger.debug("Hazelcast was shut down before the near cache", e);
        }
    }

    private synchronized void look() {
        LifecycleService current = hazelcast.getLifecycleService();
        if (closed) {
            return;
        }
        if (!current.isRunning()) {
            link.goDown("the Hazelcast instance has shut down");
        } else if (!watched.isRunning()) {
            whenReplaced.run();
            registration = current.addLifecycleListener(listener);
            watched = current;
        }
    }
}
