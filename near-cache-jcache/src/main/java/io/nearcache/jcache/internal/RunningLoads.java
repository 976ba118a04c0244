package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lets a caller wait for the load that is under way on this instance, but for no more than that one. */
final class RunningLoads {

    private final Duration patience;
    private final Map<Key, CompletableFuture<@Nullable Void>> loads = new ConcurrentHashMap<>();

    RunningLoads(Duration patience) {
        this.patience = patience;
    }

    /** Runs a load, which has to look for the result of an earlier one first. */
    <R> R afterEarlier(Key entry, Supplier<R> load) {
        CompletableFuture<@Nullable Void> own = new CompletableFuture<>();
        CompletableFuture<@Nullable Void> earlier = loads.putIfAbsent(entry, own);
        try {
            if (earlier != null) {
                Deadline.in(patience).await(earlier);
            }
            return load.get();
        } finally {
            loads.remove(entry, own);
            own.complete(null);
        }
    }
}
