package io.nearcache.autoconfigure;

import io.nearcache.internal.codec.value.fory.SerializerWarmUp;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import org.springframework.core.ResolvableType;

/** Readies the default codec, in the background, for what the cached methods return. */
final class CodecWarmUp implements AutoCloseable {

    private final CompletableFuture<?> run;
    private volatile boolean closed;

    CodecWarmUp(Collection<ResolvableType> returnTypes, ClassLoader classLoader) {
        this.run = CompletableFuture.runAsync(
                () -> SerializerWarmUp.run(returnTypes, classLoader, () -> !closed), task -> {
                    Thread thread = new Thread(null, task, "near-cache-codec-warm-up", 0, false);
                    thread.setDaemon(true);
                    thread.setContextClassLoader(classLoader);
                    thread.start();
                });
    }

    /** Waits for the class in hand, so that the manager then finds all that Fory holds of the application's. */
    @Override
    public void close() {
        closed = true;
        run.handle((result, failure) -> true).join();
    }
}
