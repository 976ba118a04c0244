package io.nearcache.benchmarks.subject;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.Well19937c;
import org.springframework.cache.interceptor.SimpleKey;

/** Makes keys from their ranks. Each call returns a new object, as a request would bring one. */
public final class RankedKeys {

    private static final double SKEW = 0.99;
    /** Beyond the boxes that the JVM shares. */
    private static final long FIRST_ID = 1_000_000;

    private RankedKeys() {}

    public static Object id(int rank) {
        return FIRST_ID + rank;
    }

    /** Returns the key that Spring makes of a tenant and an id. */
    public static Object twoArguments(int rank) {
        return new SimpleKey("tenant-" + rank % 10, id(rank));
    }

    public static List<Object> ids(int count) {
        return first(count, RankedKeys::id);
    }

    public static List<Object> first(int count, IntFunction<Object> key) {
        return IntStream.range(0, count).mapToObj(key).toList();
    }

    /** Returns ranks from 0 on, drawn from a Zipf distribution. */
    public static int[] skewedRanks(int distinct, int length, long seed) {
        ZipfDistribution zipf = new ZipfDistribution(new Well19937c(seed), distinct, SKEW);
        return IntStream.range(0, length).map(unused -> zipf.sample() - 1).toArray();
    }

    static List<List<?>> batches(List<?> keys, int size) {
        List<List<?>> batches = new ArrayList<>();
        for (int from = 0; from < keys.size(); from += size) {
            batches.add(keys.subList(from, Math.min(keys.size(), from + size)));
        }
        return batches;
    }
}
