package io.nearcache.internal.hazelcast;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.settings.Topology;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.NestedExceptionUtils;

/**
 * The instance that Near Cache runs for an application that configures none. One thread starts it beside the rest of the
 * context, keeps it running, closes the context when nothing but the instance keeps the JVM alive, and stops it.
 */
public final class OwnHazelcast implements AutoCloseable {

    private static final Log log = LogFactory.getLog(OwnHazelcast.class);

    private static final long PERIOD_MILLIS = 200;

    private final DeserializationFilter filter = new DeserializationFilter();
    private final ConfigurableApplicationContext context;
    private final EndOfWork endOfWork = new EndOfWork();
    private final CompletableFuture<InstanceKeeper> started = new CompletableFuture<>();
    private final CountDownLatch closing = new CountDownLatch(1);
    private final CompletableFuture<@Nullable Void> stopped = new CompletableFuture<>();

    public OwnHazelcast(Topology topology, Collection<String> allowedPackages, ConfigurableApplicationContext context) {
        this.context = context;
        filter.allow(allowedPackages);
        InstanceStarter starter = new InstanceStarter(topology, filter, context);
        startThread("near-cache-keeper", true, () -> run(starter));
    }

    /** Waits for the start. The object stays the same when the instance is started again. */
    public HazelcastInstance instance() {
        return awaitStart().handle();
    }

    /** Returns the instance for the application's own use, once it has reached its cluster or this time has passed. */
    public HazelcastInstance share(Duration connectTime) {
        filter.confineToOurReads();
        InstanceKeeper keeper = awaitStart();
        Deadline.in(connectTime).await(keeper.firstConnection());
        return keeper.handle();
    }

    public void allow(Collection<String> packages) {
        filter.allow(packages);
    }

    @Override
    public void close() {
        closing.countDown();
        stopped.join();
    }

    private InstanceKeeper awaitStart() {
        try {
            return started.join();
        } catch (CompletionException e) {
            throw new IllegalStateException(
                    "Near Cache could not start Hazelcast: " + NestedExceptionUtils.getMostSpecificCause(e),
                    e.getCause());
        }
    }

    private void run(InstanceStarter starter) {
        try {
            InstanceKeeper keeper = new InstanceKeeper(starter);
            started.complete(keeper);
            while (closing.getCount() > 0) {
                tend(keeper);
            }
            keeper.stop();
        } catch (Throwable e) {
            if (!started.completeExceptionally(e)) {
                log.warn("The Hazelcast instance of Near Cache did not stop cleanly", e);
            }
        } finally {
            stopped.complete(null);
        }
    }

    private void tend(InstanceKeeper keeper) {
        try {
            if (closing.await(PERIOD_MILLIS, MILLISECONDS) || context.isClosed()) {
                return;
            }
            if (endOfWork.hasCome()) {
                // As the shutdown hook would. This thread is no daemon, so the JVM waits for all of it.
                startThread("near-cache-exit", false, context::close);
            } else {
                keeper.tend();
            }
        } catch (Throwable e) {
            warnIfPossible(e);
        }
    }

    private static void warnIfPossible(Throwable failure) {
        try {
            log.warn("Could not start the Hazelcast instance of Near Cache again; still trying", failure);
        } catch (Throwable outOfMemoryToo) {
            // The next failure is logged.
        }
    }

    private void startThread(String name, boolean daemon, Runnable task) {
        Thread thread = new Thread(null, task, name, 0, false);
        thread.setDaemon(daemon);
        thread.setContextClassLoader(context.getClassLoader());
        thread.start();
    }
}
