package io.nearcache.heap;

import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.Environment;

/** Caches far more than its heap holds, while it keeps reading a few hot keys. It runs until it is killed. */
@SpringBootConfiguration
@ImportAutoConfiguration(NearCacheAutoConfiguration.class)
public class FloodApplication {

    private static final int HOT_KEYS = 3;

    public static void main(String[] args) throws InterruptedException {
        try (ConfigurableApplicationContext context = new SpringApplicationBuilder(FloodApplication.class)
                .web(WebApplicationType.NONE)
                .run(args)) {
            Environment settings = context.getEnvironment();
            NearCacheManager manager = context.getBean(NearCacheManager.class);
            manager.getCache("cache-0").get("first");
            System.out.println("flood.ready=true");
            if (settings.containsProperty("flood.values")) {
                flood(
                        manager,
                        settings.getRequiredProperty("flood.caches", Integer.class),
                        settings.getRequiredProperty("flood.values", Integer.class),
                        settings.getRequiredProperty("flood.bytes", Integer.class));
            }
            new CountDownLatch(1).await();
        }
    }

    private static void flood(NearCacheManager manager, int caches, int values, int bytes) {
        AtomicLong hotLoads = new AtomicLong();
        long lostAtOnce = 0;
        for (int i = 0; i < values; i++) {
            Cache cache = manager.getCache("cache-" + i % caches);
            cache.get(i, () -> "c".repeat(bytes));
            if (i % Math.max(1, values / 200) == 0 && cache.get(i) == null) {
                lostAtOnce++;
            }
            int hot = i % HOT_KEYS;
            manager.getCache("cache-" + hot % caches).get("hot-" + hot, () -> {
                hotLoads.incrementAndGet();
                return "h".repeat(bytes);
            });
        }
        long nearHits = manager.getCacheNames().stream()
                .mapToLong(name -> manager.getCache(name).getStatistics().nearHits())
                .sum();
        System.gc();
        Runtime runtime = Runtime.getRuntime();
        System.out.println(
                "flood.heapPercent=" + 100 * (runtime.totalMemory() - runtime.freeMemory()) / runtime.maxMemory());
        System.out.println("flood.hotLoads=" + hotLoads);
        System.out.println("flood.nearHits=" + nearHits);
        System.out.println("flood.lostAtOnce=" + lostAtOnce);
        System.out.println("flood.clusterSize=" + manager.getStatus().clusterSize());
    }
}
