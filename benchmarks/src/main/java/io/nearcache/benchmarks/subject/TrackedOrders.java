package io.nearcache.benchmarks.subject;

import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.Cacheable;

/** The same service, whose results are built from other cached results. */
public class TrackedOrders extends Orders {

    public static final String TRACKED_CACHE = "tracked-orders";

    private static final int PARTS = 1_000;

    private IntConsumer readParts = id -> {};

    /** Has each result read this many entries of a cache. */
    public void buildFrom(Cache parts, int count) {
        readParts = id -> IntStream.range(id, id + count).forEach(part -> parts.get(part % PARTS, () -> "part"));
    }

    @Override
    @Cacheable(TRACKED_CACHE)
    public Object find(Object id) {
        readParts.accept(Math.floorMod(id.hashCode(), PARTS));
        return load();
    }
}
