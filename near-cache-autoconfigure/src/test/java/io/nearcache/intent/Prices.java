package io.nearcache.intent;

import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.core.JdbcTemplate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Prices in a real database. A write takes what happens between its change of the row and its end. */
@CacheConfig(cacheNames = "rows")
class Prices {

    static final Runnable NOTHING = () -> {};

    private final JdbcTemplate database;
    private final AtomicInteger loads = new AtomicInteger();

    Prices(DataSource source) {
        this.database = new JdbcTemplate(source);
    }

    public void createTable() {
        database.execute("create table if not exists price(id int primary key, cents int)");
        database.execute("merge into price values (1, 0), (2, 0)");
    }

    public int loads() {
        return loads.get();
    }

    public int inDatabase(int id) {
        return database.queryForObject("select cents from price where id = ?", Integer.class, id);
    }

    public void update(int id, int cents) {
        database.update("update price set cents = ? where id = ?", cents, id);
    }

    @Cacheable(key = "#id")
    public Price find(int id) {
        loads.incrementAndGet();
        return new Price(id, inDatabase(id));
    }

    @Cacheable(key = "#id", sync = true)
    public Price findOnce(int id) {
        return find(id);
    }

    @Cacheable(cacheNames = "tagged", key = "#id")
    @CachePolicy(tags = "'price:' + #id")
    public Price findTagged(int id) {
        return find(id);
    }

    @CacheEvict(key = "#id")
    public void evict(int id, int cents, Runnable then) {
        update(id, cents);
        then.run();
    }

    @CacheEvict(allEntries = true)
    public void clear(int id, int cents, Runnable then) {
        evict(id, cents, then);
    }

    @CacheEvictTags("'price:' + #id")
    public void evictTag(int id, int cents, Runnable then) {
        evict(id, cents, then);
    }

    @CacheEvict(key = "#id")
    public Mono<Integer> evictMono(int id, Mono<Integer> change) {
        return change;
    }

    @CacheEvict(key = "#id")
    public Flux<Integer> evictFlux(int id, Flux<Integer> change) {
        return change;
    }

    @CachePut(key = "#id")
    public Price put(int id, int cents, Runnable then) {
        evict(id, cents, then);
        return new Price(id, cents);
    }

    @CachePut(key = "#result.id()")
    public Price putByResult(int id, int cents, Runnable then) {
        return put(id, cents, then);
    }

    @CachePut(key = "#id")
    public CompletableFuture<Price> putLater(int id, CompletableFuture<Price> change) {
        return change;
    }

    @CachePut(key = "#id")
    public Price reload(int id) {
        return new Price(id, inDatabase(id));
    }

    record Price(int id, int cents) {}
}
