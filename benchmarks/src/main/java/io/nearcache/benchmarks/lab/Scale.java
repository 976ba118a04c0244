package io.nearcache.benchmarks.lab;

import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * A point at which growth is measured.
 *
 * @param entries those of all caches together
 */
public record Scale(int entries, int caches) {

    public static final List<Scale> ALL = List.of(
            new Scale(10_000, 1),
            new Scale(100_000, 1),
            new Scale(1_000_000, 1),
            new Scale(10_000, 10),
            new Scale(10_000, 100));

    /** Returns the entries of each cache. */
    public int size() {
        return entries / caches;
    }

    public List<String> cacheNames() {
        return IntStream.range(0, caches).mapToObj(i -> "growth-" + i).toList();
    }

    public Row row(String kind, Supplier<Map<String, Figure>> measurement) {
        return new Row(
                "growth." + kind + "." + entries + "x" + caches,
                Row.count(entries, "entry", "entries") + " in " + Row.count(caches, "cache", "caches"),
                List.of(),
                measurement);
    }
}
