package io.nearcache.benchmarks.cluster;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.NearCacheStatus;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Lab.Instances;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.NearCacheInstance;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Member;
import io.nearcache.benchmarks.support.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** The traffic and lag of the invalidation log, and the costs from which its saturation can be worked out. */
public final class LogRows {

    private static final String CACHE = "products";
    private static final int STEADY_EVICTS_A_SECOND = 500;
    private static final int WRITERS = 16;
    private static final int RECORDS_A_LONG_READ = 1000;

    private final Lab lab;

    public LogRows(Lab lab) {
        this.lab = lab;
    }

    public Section traffic() {
        List<Row> rows = new ArrayList<>();
        for (boolean steady : List.of(true, false)) {
            for (int instances : List.of(2, 8, 16)) {
                rows.add(new Row(
                        "log." + (steady ? "steady." : "flood.") + instances,
                        instances + " instances, " + (steady ? "steady" : WRITERS + " writers flat out"),
                        List.of(),
                        () -> onLog(log -> traffic(log, instances, steady))));
            }
        }
        return new Section("The invalidation log", rows);
    }

    public Section costs() {
        return new Section(
                "The member's CPU time for the log",
                List.of(new Row("log.costs", "records of one key", List.of(), () -> onLog(this::costs))));
    }

    private Map<String, Figure> onLog(Function<Ringbuffer<byte[]>, Map<String, Figure>> measurement) {
        HazelcastInstance client = member().newClient();
        try {
            return measurement.apply(client.getRingbuffer("nearcache." + NearCacheInstance.PREFIX));
        } finally {
            client.shutdown();
        }
    }

    private Map<String, Figure> traffic(Ringbuffer<byte[]> log, int count, boolean steady) {
        try (Instances instances = lab.open(Collections.nCopies(count, Subject.NEAR_CACHE), Settings.DEFAULTS)) {
            List<NearCacheInstance> all =
                    instances.all().stream().map(NearCacheInstance.class::cast).toList();
            int evicts = steady ? 4 * STEADY_EVICTS_A_SECOND : 8000;
            all.forEach(instance -> instance.cache(CACHE));
            evict(all, 2000, false);
            long firstRecord = log.tailSequence() + 1;
            double seconds = evict(all, evicts, steady);
            long records = log.tailSequence() + 1 - firstRecord;
            Map<String, Figure> figures = new LinkedHashMap<>();
            figures.put("evicts", Figure.exact(Math.rint(evicts / seconds), "a second"));
            figures.put("records", Figure.exact(Math.rint(records / seconds), "a second"));
            figures.put(
                    "log bytes for each evict",
                    Figure.exact(Math.rint((double) bytes(log, firstRecord, records) / evicts), "B"));
            figures.put("lag p50", lag(all, NearCacheStatus::invalidationLagP50));
            figures.put("lag p99", lag(all, NearCacheStatus::invalidationLagP99));
            return figures;
        }
    }

    /** Has the instances evict in turn, waits until each has read all the others' evicts, and returns the seconds. */
    private static double evict(List<NearCacheInstance> all, int evicts, boolean steady) {
        all.get(0).seed(CACHE, RankedKeys.ids(evicts), Payload.STRING);
        long expected = received(all) + (long) evicts * (all.size() - 1);
        long start = System.nanoTime();
        Rounds.seconds(steady ? 1 : WRITERS, evicts, i -> {
            if (steady) {
                Waits.pause(
                        Duration.ofSeconds(i).dividedBy(STEADY_EVICTS_A_SECOND).minusNanos(System.nanoTime() - start));
            }
            all.get(i % all.size()).cache(CACHE).evict(RankedKeys.id(i));
        });
        Waits.until("every instance to read every evict", () -> received(all) == expected);
        return (System.nanoTime() - start) / 1e9;
    }

    private static long received(List<NearCacheInstance> all) {
        return all.stream()
                .mapToLong(instance -> instance.cache(CACHE).getStatistics().invalidationsReceived())
                .sum();
    }

    private static long bytes(Ringbuffer<byte[]> log, long first, long records) {
        long bytes = 0;
        for (long done = 0; done < records; done += RECORDS_A_LONG_READ) {
            for (byte[] record : read(log, first + done, (int) Math.min(RECORDS_A_LONG_READ, records - done))) {
                bytes += record.length;
            }
        }
        return bytes;
    }

    private static Figure lag(List<NearCacheInstance> all, Function<NearCacheStatus, @Nullable Duration> percentile) {
        return Figure.of(
                all.stream()
                        .map(instance -> Objects.requireNonNull(percentile.apply(
                                                instance.manager().getStatus()))
                                        .toNanos()
                                / 1e6)
                        .toList(),
                "ms");
    }

    private Map<String, Figure> costs(Ringbuffer<byte[]> log) {
        try (Instance instance = lab.open(Subject.NEAR_CACHE, Settings.DEFAULTS)) {
            instance.cache(CACHE).evict(RankedKeys.id(0));
        }
        byte[] record = read(log, log.tailSequence(), 1).iterator().next();
        Map<String, Figure> figures = new LinkedHashMap<>();
        figures.put("an append", memberCpu(20_000, 1, unused -> log.add(record)));
        long from = log.tailSequence() - RECORDS_A_LONG_READ;
        figures.put("a read of 2 records", memberCpu(5000, 1, unused -> read(log, from, 2)));
        figures.put(
                "each record of a read of 1,000",
                memberCpu(1000, RECORDS_A_LONG_READ, unused -> read(log, from, RECORDS_A_LONG_READ)));
        return figures;
    }

    /** Counts all the member's threads, so it is more than the partition's one thread spends. */
    private Figure memberCpu(int calls, int recordsACall, IntConsumer call) {
        List<List<Double>> samples = Rounds.take(List.of(member()), 3, lab.effort(5, 3), member -> {
            Duration before = member.cpuTime();
            Rounds.seconds(WRITERS, calls, call);
            return member.cpuTime().minus(before).toNanos() / 1e3 / calls / recordsACall;
        });
        return Figure.of(samples.get(0), "µs");
    }

    private static Iterable<byte[]> read(Ringbuffer<byte[]> log, long from, int records) {
        return log.readManyAsync(from, records, records, null)
                .toCompletableFuture()
                .join();
    }

    private Member member() {
        return lab.memberFor(Subject.NEAR_CACHE);
    }
}
