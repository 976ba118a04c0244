package io.nearcache.tenants;

import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Methods of each kind, whose bodies the caller supplies. */
@CacheConfig(cacheNames = "rows")
class Shop {

    @Cacheable(key = "#p0")
    public String plain(Object key, Supplier<String> body) {
        return body.get();
    }

    @Cacheable(key = "#p0", sync = true)
    public String sync(Object key, Supplier<String> body) {
        return body.get();
    }

    @Cacheable(key = "#p0")
    public CompletableFuture<String> future(Object key, Supplier<CompletableFuture<String>> body) {
        return body.get();
    }

    @Cacheable(key = "#p0", sync = true)
    public CompletableFuture<String> syncFuture(Object key, Supplier<CompletableFuture<String>> body) {
        return body.get();
    }

    @Cacheable(key = "#p0")
    public Mono<String> mono(Object key, Supplier<String> body) {
        return Mono.fromSupplier(body);
    }

    @Cacheable(key = "#p0", sync = true)
    public Mono<String> syncMono(Object key, Supplier<String> body) {
        return Mono.fromSupplier(body);
    }

    @Cacheable(key = "#p0")
    public Mono<String> of(Object key, Mono<String> body) {
        return body;
    }

    @Cacheable(key = "#p0")
    public Flux<String> flux(Object key, Supplier<String> body) {
        return Mono.fromSupplier(body).flux();
    }

    @CacheableEach(cacheNames = "rows", key = "#p0")
    public Map<Object, String> each(List<Object> keys, Supplier<String> body) {
        return keys.stream().collect(Collectors.toMap(Function.identity(), key -> body.get()));
    }

    @CacheableEach(cacheNames = "rows", key = "#p0")
    public CompletableFuture<Map<Object, String>> eachLater(List<Object> keys, Supplier<String> body) {
        return CompletableFuture.completedFuture(each(keys, body));
    }

    @Cacheable(key = "#p0")
    @CachePolicy(tags = "'sale'")
    public String tagged(Object key, Supplier<String> body) {
        return body.get();
    }

    @CachePut(key = "#p0")
    @CachePolicy(tags = "'sale'")
    public String putTagged(Object key, String value) {
        return value;
    }

    @Cacheable(cacheNames = "common", key = "#p0")
    @CachePolicy(tags = "'sale'")
    public String common(Object key, Supplier<String> body) {
        return body.get();
    }

    @CacheEvictTags("'sale'")
    public CompletableFuture<String> endSale(CompletableFuture<String> change) {
        return change;
    }

    @CachePut(key = "#p0")
    public CompletableFuture<String> put(Object key, CompletableFuture<String> change) {
        return change;
    }

    @CachePut(key = "#p0")
    public Mono<String> put(Object key, Mono<String> change) {
        return change;
    }

    @CacheEvict(key = "#p0")
    public CompletableFuture<String> evict(Object key, CompletableFuture<String> change) {
        return change;
    }

    @CacheEvict(key = "#p0")
    public Mono<String> evict(Object key, Mono<String> change) {
        return change;
    }

    @CacheEvict(key = "#p0", beforeInvocation = true)
    public Mono<String> evictFirst(Object key, Mono<String> change) {
        return change;
    }

    @CacheEvict(key = "#p0")
    public Flux<String> evict(Object key, Flux<String> change) {
        return change;
    }

    @CacheEvictEach(cacheNames = "rows", key = "#p0")
    public CompletableFuture<String> evictEach(List<Object> keys, CompletableFuture<String> change) {
        return change;
    }
}
