package io.nearcache.benchmarks.capacity;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.lab.Scale;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Waits;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What an instance of Near Cache costs as its entries and its caches grow in number. */
public final class GrowthRows {

    private static final int EVICTS_A_TURN = 500;

    private final Lab lab;

    public GrowthRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section(
                "Growth of an evict and an idle instance",
                Scale.ALL.stream()
                        .map(scale -> scale.row("instance", () -> measure(scale)))
                        .toList());
    }

    private Map<String, Figure> measure(Scale scale) {
        int size = scale.size();
        List<String> names = scale.cacheNames();
        Map<String, Figure> figures = new LinkedHashMap<>();
        int threadsBefore = libraryThreads();
        try (Instance instance = lab.open(Subject.NEAR_CACHE, new Settings(CacheVariant.DEFAULT, size))) {
            names.forEach(name -> instance.fill(name, RankedKeys.ids(size), Payload.STRING));
            System.gc();
            figures.put("idle CPU", idleCpu());
            figures.put("ours", Figure.exact(libraryThreads() - threadsBefore, "threads"));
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
                    .evict(RankedKeys.id((first + i) / names.size()))));
        }
        return Figure.of(samples.subList(samples.size() / 2, samples.size()), "µs");
    }
}
