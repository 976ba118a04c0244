package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** Threads that load, change and evict versioned rows through several applications. */
final class Traffic implements AutoCloseable {

    private static final int ROWS = 100;

    private final List<Application> applications;
    private final AtomicIntegerArray database = new AtomicIntegerArray(ROWS);
    private final AtomicLong calls = new AtomicLong();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Future<?>> callers = new ArrayList<>();
    private volatile boolean stopped;

    Traffic(List<Application> applications) {
        this.applications = applications;
        for (int i = 0; i < 3 * applications.size(); i++) {
            Application application = applications.get(i % applications.size());
            Random random = new Random(i);
            callers.add(threads.submit(() -> call(application, random)));
        }
    }

    void awaitMoreCalls() {
        long target = calls.get() + 500;
        eventually().until(() -> calls.get() > target || callers.stream().anyMatch(Future::isDone));
    }

    /** Checks that no call failed or missed its own write, and that no row is left stale. */
    void stopAndCheck() throws Exception {
        stopped = true;
        for (Future<?> caller : callers) {
            caller.get();
        }
        for (Application application : applications) {
            eventually().untilAsserted(() -> {
                for (int row = 0; row < ROWS; row++) {
                    assertThat(load(application, row)).as("row %d", row).isEqualTo(database.get(row));
                }
            });
        }
    }

    @Override
    public void close() {
        stopped = true;
        threads.shutdown();
    }

    private void call(Application application, Random random) {
        while (!stopped) {
            int row = random.nextInt(ROWS);
            int atLeast = 0;
            if (random.nextInt(10) == 0) {
                atLeast = database.incrementAndGet(row);
                application.cache.evict(row);
            }
            assertThat(load(application, row)).isGreaterThanOrEqualTo(atLeast);
            calls.incrementAndGet();
            LockSupport.parkNanos(2_000_000);
        }
    }

    private int load(Application application, int row) {
        return application.methods.plain(row, () -> {
            int version = database.get(row);
            LockSupport.parkNanos(2_000_000);
            return version;
        });
    }
}
