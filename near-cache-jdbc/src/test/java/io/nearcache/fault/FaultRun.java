package io.nearcache.fault;

import io.nearcache.fault.Event.Span;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * Puts a deployment under load and faults, lets it recover, reads every row once more, and has the history checked. The
 * seed fixes each thread's calls and the order of the faults, but not how they interleave.
 */
final class FaultRun {

    /** The load begins on a healthy cluster. Then a writer is killed, and the members are left alone until that is over. */
    private static final Duration CALM = Duration.ofSeconds(5);

    private final RunDirectory run;
    private final long seed;
    private final Duration duration;
    private final Map<Fault, Integer> inflicted = new ConcurrentSkipListMap<>();
    private final CountDownLatch firstFaultOver = new CountDownLatch(1);

    FaultRun(Path directory, long seed, Duration duration) {
        this.run = new RunDirectory(directory);
        this.seed = seed;
        this.duration = duration;
    }

    /** Runs the instances on this class path, prints the verdict and returns it. */
    Verdict on(String classPath) throws Exception {
        Duration underLoad;
        long setUp = System.nanoTime();
        try (Deployment deployment = new Deployment(run, classPath, seed);
                Journal journal = new Journal(run.path())) {
            for (int slot = 0; slot < Deployment.SLOTS; slot++) {
                deployment.startMember(slot);
                deployment.startInstance(slot);
            }
            deployment.awaitInstances(RunDirectory.Stage.STARTED);
            run.order(RunDirectory.Order.LOAD);
            long start = System.nanoTime();
            // Members that join move partitions.
            journal.add(new Span(Span.Kind.WARMING_UP, Span.ALL_INSTANCES, setUp, start));
            inflictFaults(deployment, start + duration.toNanos());
            underLoad = Duration.ofNanos(System.nanoTime() - start);

            run.order(RunDirectory.Order.RECOVER);
            deployment.awaitInstances(RunDirectory.Stage.RECOVERED);
            Thread.sleep(Limits.MAX_STALENESS.toMillis());
            run.order(RunDirectory.Order.READ_ALL);
            deployment.awaitInstances(RunDirectory.Stage.FINISHED);
        }
        Verdict verdict = Checker.check(Journal.readAll(run.path()));
        System.out.printf(
                "Fault run with seed %d, %d s under load%nFaults: %s%n%s%n",
                seed, underLoad.toSeconds(), inflicted, verdict);
        return verdict;
    }

    /** A member and an instance can fail at the same time, but never two members, unless all do. */
    private void inflictFaults(Deployment deployment, long end) throws Exception {
        List<Callable<Void>> series = List.of(
                () -> series(deployment, Fault.OF_INSTANCES, 1_500, new Random(seed), end),
                () -> series(deployment, Fault.OF_MEMBERS, 8_000, new Random(~seed), end));
        ExecutorService threads = Executors.newFixedThreadPool(series.size());
        try {
            for (Future<Void> result : threads.invokeAll(series)) {
                result.get();
            }
        } finally {
            threads.shutdownNow();
        }
    }

    /** Deals the faults like cards, so that even the shortest run meets each of them. */
    private Void series(Deployment deployment, List<Fault> faults, int meanGapMillis, Random random, long end)
            throws IOException, InterruptedException {
        List<Fault> deck = new ArrayList<>(faults);
        try (Journal journal = new Journal(run.path())) {
            for (int dealt = 0; dealt < deck.size() || System.nanoTime() < end; dealt++) {
                if (dealt % deck.size() == 0) {
                    Collections.shuffle(deck, random);
                }
                if (dealt == 0 && deck.contains(Fault.KILL_WRITER)) {
                    Collections.swap(deck, 0, deck.indexOf(Fault.KILL_WRITER));
                }
                Fault fault = deck.get(dealt % deck.size());
                int slot = random.nextInt(Deployment.SLOTS);
                int millis = 200 + random.nextInt(random.nextBoolean() ? 2_000 : 7_000);
                if (dealt > 0) {
                    Thread.sleep(meanGapMillis / 2 + random.nextInt(meanGapMillis));
                } else if (fault == Fault.KILL_WRITER) {
                    Thread.sleep(CALM.toMillis());
                } else {
                    firstFaultOver.await();
                }

                int victim = Fault.OF_MEMBERS.contains(fault) ? Span.ALL_INSTANCES : deployment.instanceNumber(slot);
                long start = System.nanoTime();
                fault.inflict(deployment, slot, millis);
                journal.add(new Span(Span.Kind.FAULT, victim, start, System.nanoTime()));
                if (fault == Fault.PAUSE_INSTANCE) {
                    journal.add(new Span(Span.Kind.PAUSED, victim, start, System.nanoTime()));
                }
                inflicted.merge(fault, 1, Integer::sum);
                firstFaultOver.countDown();
            }
        } finally {
            firstFaultOver.countDown();
        }
        return null;
    }
}
