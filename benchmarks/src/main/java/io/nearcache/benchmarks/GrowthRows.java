package io.nearcache.benchmarks;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** What an instance of Near Cache costs as its entries and its caches grow in number. */
final class GrowthRows {

    private static final int EVICTS_A_TURN = 500;

    private final Lab lab;

    GrowthRows(Lab lab) {
        this.lab = lab;
    }

    Section section() {
        return new Section(
                "Growth of memory, an evict and an idle instance",
                List.of(row(10_000, 1), row(100_000, 1), row(1_000_000, 1), row(10_000, 10), row(10_000, 100)));
    }

    private Row row(int entries, int caches) {
        return new Row(
                "growth.instance." + entries + "x" + caches,
                Row.count(entries, "entry", "entries") + " in " + Row.count(caches, "cache", "caches"),
                List.of(),
                () -> measure(entries, caches));
    }

    private Map<String, Figure> measure(int entries, int caches) {
        int size = entries / caches;
        List<String> names =
                IntStream.range(0, caches).mapToObj(i -> "growth-" + i).toList();
        Map<String, Figure> figures = new LinkedHashMap<>();
        int threadsBefore = libraryThreads();
        try (Instance instance = lab.open(Subject.NEAR_CACHE, new Settings(Variant.DEFAULT, size))) {
            long bytes = Heap.ofNearCopies(instance, names, size, Payload.STRING);
            figures.put("heap for each entry", Figure.exact(Math.rint((double) bytes / entries), "B"));
            figures.put("idle CPU", idleCpu());
            figures.put("threads", Figure.exact(libraryThreads() - threadsBefore, ""));
            figures.put("evict", evicts(instance, names, size));
        }
        lab.emptyMembers();
        return figures;
    }

    /** Counts the threads of Hazelcast's client too, but not the compiler's or the collector's. */
    private Figure idleCpu() {
        List<Double> samples = new ArrayList<>();
        for (int i = 0; i < lab.effort(4, 3); i++) {
            Map<Long, Long> before = cpuOfOtherThreads();
            Waits.pause(Duration.ofSeconds(1));
            samples.add(cpuOfOtherThreads().entrySet().stream()
                            .mapToLong(thread -> thread.getValue() - before.getOrDefault(thread.getKey(), 0L))
                            .sum()
                    / 1e6);
        }
        return Figure.of(samples, "ms a second");
    }

    private static Map<Long, Long> cpuOfOtherThreads() {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        Map<Long, Long> nanos = new HashMap<>();
        for (long id : threads.getAllThreadIds()) {
            nanos.put(id, threads.getThreadCpuTime(id));
        }
        nanos.remove(Thread.currentThread().getId());
        nanos.values().removeIf(time -> time < 0);
        return nanos;
    }

    private static int libraryThreads() {
        return (int) Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("near-cache-"))
                .count();
    }

    /** Evicts keys that both tiers hold, each once. */
    private Figure evicts(Instance instance, List<String> names, int size) {
        int turns = size * names.size() / EVICTS_A_TURN;
        List<Double> samples = new ArrayList<>();
        for (int turn = 0; turn < Math.min(turns, 20); turn++) {
            int first = turn * EVICTS_A_TURN;
            samples.add(Rounds.latency(1, EVICTS_A_TURN, i -> instance.cache(names.get((first + i) % names.size()))
                    .evict(Keys.id((first + i) / names.size()))));
        }
        return Figure.of(samples.subList(samples.size() / 2, samples.size()), "µs");
    }
}
