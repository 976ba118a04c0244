package io.nearcache.internal.hazelcast;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tells when the JVM would have ended, were it not for the instances that Near Cache has started. Hazelcast makes its pool
 * threads non-daemons, and has no setting against that.
 */
final class EndOfWork {

    /** What the main thread is called once {@code main} has ended, and it waits for the other non-daemons. */
    private static final String AFTER_MAIN = "DestroyJavaVM";

    /** A thread that keeps the JVM alive. While it lives, no other need be looked at. */
    private @Nullable Thread worker;

    boolean hasCome() {
        // Twice, since a thread that starts another and ends can slip through one listing.
        return (worker == null || !worker.isAlive()) && isIdle() && isIdle();
    }

    private boolean isIdle() {
        List<Thread> keepers = nonDaemons();
        worker = keepers.stream()
                .filter(thread -> !thread.getName().startsWith(AFTER_MAIN)
                        && !thread.getName().contains(InstanceStarter.NAME_PREFIX))
                .findAny()
                .orElse(null);
        return worker == null
                && keepers.stream().anyMatch(thread -> thread.getName().startsWith(AFTER_MAIN));
    }

    private static List<Thread> nonDaemons() {
        ThreadGroup root = Thread.currentThread().getThreadGroup();
        while (root.getParent() != null) {
            root = root.getParent();
        }
        Thread[] threads = new Thread[root.activeCount() + 1];
        int count;
        while ((count = root.enumerate(threads)) == threads.length) {
            threads = new Thread[count * 2];
        }
        return Arrays.stream(threads, 0, count)
                .filter(thread -> !thread.isDaemon())
                .toList();
    }
}
