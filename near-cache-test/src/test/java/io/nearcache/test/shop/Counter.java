package io.nearcache.test.shop;

import io.nearcache.annotation.CachePolicy;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** Each method returns how many have run. */
@Service
public class Counter {

    private final AtomicInteger calls = new AtomicInteger();

    @Cacheable("plain")
    public int plain(String key) {
        return calls.incrementAndGet();
    }

    @Cacheable("timed")
    @CachePolicy(timeToLive = "10m", tags = "'all'")
    public int timed(String key) {
        return calls.incrementAndGet();
    }

    @Cacheable("idle")
    public int idle(String key) {
        return calls.incrementAndGet();
    }

    @Cacheable("strict")
    public int strict(String key) {
        return calls.incrementAndGet();
    }

    @Cacheable("refreshed")
    @CachePolicy(timeToLive = "10m", refreshAfter = "4m")
    public int refreshed(String key) {
        return calls.incrementAndGet();
    }

    @Cacheable("background")
    @CachePolicy(timeToLive = "10m", refreshAfter = "4m")
    public int background(String key) {
        LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        return calls.incrementAndGet();
    }

    @Cacheable("unused")
    public int unused(String key) {
        return calls.incrementAndGet();
    }
}
