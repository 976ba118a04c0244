package io.nearcache.internal.spring;

import io.nearcache.internal.engine.Load;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;

/** The reads and puts of one invocation of an asynchronous method. Where there are several, Spring leaves some out. */
final class AsyncOperations {

    // Only the calling thread adds to these, and before Spring can run the method on another.
    private final List<Operation> reads = new ArrayList<>();
    private final List<Operation> puts = new ArrayList<>();

    void add(Operation operation) {
        if (operation.getOperation() instanceof CacheableOperation) {
            reads.add(operation);
        } else if (operation.getOperation() instanceof CachePutOperation) {
            puts.add(operation);
        }
    }

    /** Returns the loads that wait for the method's result. */
    List<Load> loads() {
        return reads.stream()
                .flatMap(read -> read.caches().stream())
                .flatMap(cache -> cache instanceof ReadView view ? view.loadsOfCaller() : Stream.empty())
                .toList();
    }

    /**
     * Returns the first hit of one cache and those after it. Spring asks none after one that answers later, nor after a
     * publisher's first. A lookup that is a miss for certain has no future.
     */
    @Nullable
    CompletableFuture<?> askFurtherCaches(Cache asked, @Nullable CompletableFuture<?> answer) {
        CompletableFuture<?> all = answer;
        boolean further = false;
        for (Operation read : reads) {
            for (Cache cache : read.caches()) {
                if (further && cache instanceof ReadView && !isHit(all) && read.applies()) {
                    all = firstHit(all, cache.retrieve(Objects.requireNonNull(read.key(), "The key is null")));
                }
                further |= cache == asked;
            }
        }
        return all;
    }

    /** Returns a result that every operation stores. For a publisher, Spring carries out only the last. */
    Object storeForAll(Method method, Object result) {
        if (reads.size() + puts.size() < 2 || !ReturnKind.isPublisher(method)) {
            return result;
        }
        return Publishers.afterCompletion(result, value -> {
            List<Operation> storing = Stream.concat(reads.stream(), puts.stream())
                    .filter(Operation::applies)
                    .toList();
            storing.stream().limit(Math.max(0, storing.size() - 1)).forEach(operation -> operation.store(value));
        });
    }

    private static boolean isHit(@Nullable CompletableFuture<?> lookup) {
        return lookup != null && !lookup.isCompletedExceptionally() && lookup.getNow(null) != null;
    }

    /** It waits for both, so that the load of each miss is there to be filled or ended. */
    private static @Nullable CompletableFuture<?> firstHit(
            @Nullable CompletableFuture<?> one, @Nullable CompletableFuture<?> other) {
        if (one == null || other == null) {
            return one != null ? one : other;
        }
        return one.thenCombine(other, (first, second) -> first != null ? first : second);
    }
}
