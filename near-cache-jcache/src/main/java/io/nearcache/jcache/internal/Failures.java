package io.nearcache.jcache.internal;

import io.nearcache.internal.codec.UncacheableException;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.log.LogFormatUtils;

/** Turns the engine's exceptions into JCache's, with the name of the cache. */
final class Failures {

    private final String cache;

    Failures(String cache) {
        this.cache = "Cache " + LogFormatUtils.formatValue(cache, 200, true);
    }

    <R extends @Nullable Object> R call(Supplier<R> operation) {
        try {
            return operation.get();
        } catch (UnavailableException e) {
            throw new CacheException(cache + " cannot answer without the Hazelcast cluster: " + e.getMessage(), e);
        } catch (UncacheableException e) {
            throw new CacheException(cache + " cannot store a key or value. " + e.getMessage(), e);
        } catch (UnreadableException e) {
            throw new CacheException(
                    cache + " has a value that this instance cannot read. " + e.getMessage()
                            + ". A put or a remove of its key replaces it",
                    e);
        }
    }

    void run(Runnable operation) {
        call(() -> {
            operation.run();
            return true;
        });
    }

    IllegalStateException closed() {
        return new IllegalStateException(cache + " is closed");
    }
}
