package io.nearcache.contract;

import static io.nearcache.testing.Background.inBackground;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.cache.annotation.CacheResult;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** One cached method of each style. Publishers end on a thread that must not block, as they do under WebFlux. */
class Rows {

    private final Database database;

    Rows(Database database) {
        this.database = database;
    }

    @Cacheable("rows")
    public String plain(String id) {
        return database.read(id);
    }

    @Cacheable(cacheNames = "rows", sync = true)
    public String plainSync(String id) {
        return database.read(id);
    }

    @Cacheable("rows")
    public Optional<String> optional(String id) {
        return Optional.ofNullable(database.read(id));
    }

    @Cacheable(cacheNames = "rows", sync = true)
    public Optional<String> optionalSync(String id) {
        return Optional.ofNullable(database.read(id));
    }

    @Cacheable("rows")
    public CompletableFuture<String> future(String id) {
        return inBackground(() -> database.read(id));
    }

    @Cacheable(cacheNames = "rows", sync = true)
    public CompletableFuture<String> futureSync(String id) {
        return inBackground(() -> database.read(id));
    }

    @Cacheable("rows")
    public Mono<String> mono(String id) {
        return publish(id);
    }

    @Cacheable(cacheNames = "rows", sync = true)
    public Mono<String> monoSync(String id) {
        return publish(id);
    }

    @Cacheable("rows")
    public Flux<String> flux(String id) {
        return publish(id).flux();
    }

    @Cacheable(cacheNames = "rows", sync = true)
    public Flux<String> fluxSync(String id) {
        return publish(id).flux();
    }

    @CacheResult(cacheName = "rows")
    public String jcache(String id) {
        return database.read(id);
    }

    private Mono<String> publish(String id) {
        return Mono.fromCallable(() -> database.read(id))
                .subscribeOn(Schedulers.boundedElastic())
                .publishOn(Schedulers.parallel());
    }
}
