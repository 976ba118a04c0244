package io.nearcache.internal.engine;

import io.micrometer.observation.Observation;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.codec.key.Key;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs one loader for several loads: those of a bulk method's keys, or of a method's caches. */
public final class Loads {

    private Loads() {}

    /** Runs the loader of several loads, whose results are then built from what it reads. */
    public static <T extends @Nullable Object> T track(Collection<Load> loads, Supplier<T> loader) {
        return track(loads, newReadSet(loads, false), loader);
    }

    /** Returns a set for the loader of several loads, which is tracked if any of them is, or if asked for. */
    public static ReadSet newReadSet(Collection<Load> loads, boolean tracked) {
        return new ReadSet(
                tracked || loads.stream().anyMatch(load -> load.cache.drafts().tracks()), loads.size());
    }

    public static <T extends @Nullable Object> T track(Collection<Load> loads, ReadSet reads, Supplier<T> loader) {
        loads.forEach(load -> load.share(reads));
        try (var unused = reads.track()) {
            return reads.returning(
                    loads.isEmpty() ? loader.get() : callOf(loads).run(loader::get));
        }
    }

    /** Begins the span of a publisher that some loads are waiting for. */
    public static Observation observe(Collection<Load> loads) {
        return callOf(loads).observe();
    }

    public static boolean areObserved(List<Load> loads) {
        return !loads.isEmpty() && loads.get(0).cache.counters().diagnosis.isObserved();
    }

    private static LoaderCall callOf(Collection<Load> loads) {
        Load first = loads.iterator().next();
        List<Key> keys = loads.stream()
                .filter(load -> load.cache.counters().equals(first.cache.counters()))
                .map(Load::key)
                .toList();
        var call = new LoaderCall(first.cache.counters().diagnosis, first.search.expectation.asker(), keys);
        loads.forEach(load -> load.call = call);
        return call;
    }
}
