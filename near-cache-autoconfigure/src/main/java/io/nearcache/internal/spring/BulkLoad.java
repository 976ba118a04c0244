package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Loads;
import io.nearcache.internal.near.Hit;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** Runs one loader for the elements that a batch has missed, and puts its results together with the hits. */
final class BulkLoad<E extends @Nullable Object> {

    private final Set<E> elements;
    private final Batch<E> batch;
    private final BiPredicate<E, @Nullable Object> mayCache;
    private final Function<Engine, @Nullable BooleanSupplier> leaveCaller;
    private final Set<E> missing = new LinkedHashSet<>();
    private volatile boolean inBackground;

    /**
     * @param leaveCaller readies the loader for the background, if it can run there. It returns what tells there whether the
     *     keys still hold
     */
    BulkLoad(
            Set<E> elements,
            Batch<E> batch,
            BiPredicate<E, @Nullable Object> mayCache,
            Function<Engine, @Nullable BooleanSupplier> leaveCaller) {
        this.leaveCaller = leaveCaller;
        this.elements = elements;
        this.batch = batch;
        this.mayCache = mayCache;
        elements.stream().filter(element -> batch.hit(element) == null).forEach(missing::add);
    }

    Map<E, @Nullable Object> run(Function<Set<E>, Map<?, ?>> loader) {
        Map<E, @Nullable Object> early =
                answerAtOnce(wanted -> CompletableFuture.completedFuture(loader.apply(wanted)));
        if (early != null) {
            return early;
        }
        Map<?, ?> loaded;
        try {
            loaded = tracked(loader);
        } catch (Throwable failure) {
            batch.complete(Collections.emptyMap());
            return withLastValues(Miss.fallBack(allMisses(), failure), failure);
        }
        return complete(loaded);
    }

    CompletableFuture<Map<E, @Nullable Object>> runLater(Function<Set<E>, CompletableFuture<Map<?, ?>>> loader) {
        Map<E, @Nullable Object> early = answerAtOnce(loader);
        if (early != null) {
            return CompletableFuture.completedFuture(early);
        }
        return CompletableFuture.completedFuture(missing)
                .thenCompose(unused -> tracked(loader))
                .thenApply(this::complete)
                .exceptionallyCompose(failure -> {
                    batch.complete(Collections.emptyMap());
                    return Miss.fallBackLater(allMisses(), failure).thenApply(last -> withLastValues(last, failure));
                })
                // Cancelling the caller's future must not skip the steps above.
                .copy();
    }

    /** Returns the loads whose results the caller waits for. */
    List<Load> loadsOfCaller() {
        return inBackground
                ? List.of()
                : batch.misses().values().stream().map(Miss::load).toList();
    }

    /** Returns the answer if nothing is missing, or nothing that the caller has to wait for. */
    private @Nullable Map<E, @Nullable Object> answerAtOnce(Function<Set<E>, CompletableFuture<Map<?, ?>>> loader) {
        if (missing.isEmpty()) {
            return merge(Collections.emptyMap());
        }
        List<Miss> due = allMisses();
        List<Hit> current =
                due.stream().map(Miss::answerAtOnce).filter(Objects::nonNull).toList();
        if (current.size() < missing.size()) {
            return null;
        }
        CacheAccess cache = due.get(0).cache();
        BooleanSupplier keysHold = leaveCaller.apply(cache.engine());
        if (keysHold == null) {
            return null;
        }
        inBackground = true;
        cache.refreshes()
                .run(
                        () -> due.get(0).isForThisThread() && keysHold.getAsBoolean(),
                        () -> tracked(loader).thenApply(this::complete),
                        () -> batch.complete(Collections.emptyMap()));
        return merge(valuesOf(current));
    }

    private <T> T tracked(Function<Set<E>, T> loader) {
        return Loads.track(
                batch.misses().values().stream().map(Miss::load).toList(),
                () -> loader.apply(Collections.unmodifiableSet(missing)));
    }

    private Map<E, @Nullable Object> complete(Map<?, ?> loaded) {
        Map<E, @Nullable Object> results = new HashMap<>();
        loaded.forEach((found, value) -> {
            E element = cast(found);
            if (missing.contains(element) && mayCache.test(element, value)) {
                results.put(element, value);
            }
        });
        batch.misses().values().forEach(miss -> miss.load().answered());
        batch.complete(results);
        return merge(loaded);
    }

    private Map<E, @Nullable Object> withLastValues(List<Hit> last, Throwable failure) {
        if (last.isEmpty()) {
            throw Results.sneak(failure);
        }
        return merge(valuesOf(last));
    }

    /** What a loader gives beyond what it was asked for comes last, so that nothing of its answer is lost. */
    private Map<E, @Nullable Object> merge(Map<?, ?> loaded) {
        Map<Object, @Nullable Object> given = new LinkedHashMap<>(loaded);
        Map<E, @Nullable Object> all = new LinkedHashMap<>();
        for (E element : elements) {
            ValueWrapper hit = batch.hit(element);
            if (hit != null || given.containsKey(element)) {
                all.put(element, hit != null ? hit.get() : given.get(element));
            }
        }
        given.forEach((found, value) -> all.putIfAbsent(cast(found), value));
        return all;
    }

    private List<Miss> allMisses() {
        return batch.misses().size() == missing.size()
                ? List.copyOf(batch.misses().values())
                : List.of();
    }

    private Map<E, @Nullable Object> valuesOf(List<Hit> ofMisses) {
        Map<E, @Nullable Object> values = new HashMap<>();
        Iterator<Hit> each = ofMisses.iterator();
        batch.misses().keySet().forEach(element -> values.put(element, batch.translate(element, each.next())));
        return values;
    }

    @SuppressWarnings({"unchecked", "NullAway"}) // It is only compared, or handed back to the one who gave it.
    private E cast(@Nullable Object element) {
        return (E) element;
    }
}
