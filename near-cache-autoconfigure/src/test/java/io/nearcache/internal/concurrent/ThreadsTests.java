package io.nearcache.internal.concurrent;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.testing.Background;
import io.nearcache.testing.Gate;
import io.nearcache.testing.UnloggableError;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ThreadsTests {

    private final Threads threads = new Threads(getClass().getClassLoader());

    @AfterEach
    void close() {
        threads.close();
    }

    @Test
    void aPoolGrowsToItsLimitThenQueuesAndThenRefuses() {
        Executor pool = threads.pool("test", 3);
        Gate gate = new Gate();
        AtomicInteger started = new AtomicInteger();
        AtomicInteger accepted = new AtomicInteger();

        assertThatThrownBy(() -> IntStream.range(0, 1_000_000).forEach(unused -> {
                    pool.execute(() -> gate.pass(started.incrementAndGet()));
                    accepted.incrementAndGet();
                }))
                .isInstanceOf(RejectedExecutionException.class);

        eventually(() -> assertThat(started).hasValue(3));
        gate.open();
        eventually(() -> assertThat(started).hasValue(accepted.get()));
    }

    @Test
    void aPeriodicTaskGoesOnAfterAnErrorThatCannotEvenBeLogged() {
        AtomicInteger runs = new AtomicInteger();

        Future<?> schedule = threads.every(Duration.ofMillis(1), () -> {
            if (runs.incrementAndGet() <= 2) {
                throw new UnloggableError();
            }
        });

        eventually(() -> assertThat(runs).hasValueGreaterThan(3));
        assertThat(schedule).isNotDone();
    }

    @Test
    void aTaskForWhichNoThreadCanBeStartedRunsOnceOneCan() {
        AtomicInteger refusals = new AtomicInteger(2);
        AtomicInteger runs = new AtomicInteger();
        Executor pool = threads.pool(1, task -> {
            if (refusals.getAndDecrement() > 0) {
                throw new OutOfMemoryError("unable to create native thread");
            }
            return new Thread(task);
        });

        // The pools are looked after along with any periodic task.
        Future<?> schedule = threads.every(Duration.ofMillis(10), () -> {});

        pool.execute(runs::incrementAndGet);

        eventually(() -> assertThat(runs).hasValue(1));
        assertThat(schedule).isNotDone();
    }

    @Test
    void tasksThatComeWhileTheOnlyThreadIsStartingAllRun() {
        for (int round = 0; round < 50; round++) {
            Executor pool = threads.pool("test", 1);
            Gate start = new Gate();
            AtomicInteger ran = new AtomicInteger();
            List<CompletableFuture<Object>> submitters = Stream.generate(() -> inBackground(() -> {
                        pool.execute(start.pass(ran::incrementAndGet));
                        return null;
                    }))
                    .limit(16)
                    .toList();

            start.open();

            submitters.forEach(Background::resultOf);
            eventually(() -> assertThat(ran).hasValue(16));
        }
    }
}
