package io.nearcache.testing;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The ways in which a method can deliver a result, so that one test covers them all. */
public enum Kind {
    PLAIN,
    SYNC,
    FUTURE,
    SYNC_FUTURE,
    MONO,
    SYNC_MONO,
    FLUX,
    SYNC_FLUX;

    /** Calls the method of this kind, and waits for its result. It throws what the body throws. */
    public String call(Methods methods, Object key, Supplier<String> body) {
        Supplier<CompletableFuture<String>> future =
                () -> CompletableFuture.completedFuture(body).thenApply(Supplier::get);
        try {
            return switch (this) {
                case PLAIN -> methods.plain(key, body);
                case SYNC -> methods.sync(key, body);
                case FUTURE -> methods.future(key, future).join();
                case SYNC_FUTURE -> methods.syncFuture(key, future).join();
                case MONO -> methods.mono(key, body).block();
                case SYNC_MONO -> methods.syncMono(key, body).block();
                case FLUX -> methods.flux(key, body).singleOrEmpty().block();
                case SYNC_FLUX -> methods.syncFlux(key, body).singleOrEmpty().block();
            };
        } catch (CompletionException e) {
            throw (RuntimeException) e.getCause();
        }
    }

    /** A method of each kind. A subclass gives them their policy. */
    public static class Methods {

        @Cacheable(cacheNames = "rows", key = "#p0")
        public String plain(Object key, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#p0", sync = true)
        public String sync(Object key, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#p0")
        public CompletableFuture<String> future(Object key, Supplier<CompletableFuture<String>> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#p0", sync = true)
        public CompletableFuture<String> syncFuture(Object key, Supplier<CompletableFuture<String>> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "rows", key = "#p0")
        public Mono<String> mono(Object key, Supplier<String> body) {
            return Mono.fromSupplier(body);
        }

        @Cacheable(cacheNames = "rows", key = "#p0", sync = true)
        public Mono<String> syncMono(Object key, Supplier<String> body) {
            return Mono.fromSupplier(body);
        }

        @Cacheable(cacheNames = "rows", key = "#p0")
        public Flux<String> flux(Object key, Supplier<String> body) {
            return Mono.fromSupplier(body).flux();
        }

        @Cacheable(cacheNames = "rows", key = "#p0", sync = true)
        public Flux<String> syncFlux(Object key, Supplier<String> body) {
            return Mono.fromSupplier(body).flux();
        }
    }
}
