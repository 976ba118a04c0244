package io.nearcache.autoconfigure.app;

import org.springframework.boot.SpringApplication;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;

/** Leaves its context open, as most {@code main} methods do, and its last write to a thread that outlives {@code main}. */
public final class BatchJob {

    private BatchJob() {}

    public static void main(String[] args) {
        ConfigurableApplicationContext context = SpringApplication.run(PlainApplication.class, args);
        Thread main = Thread.currentThread();
        new Thread(() -> {
                    try {
                        main.join();
                        // Long enough for Near Cache to look several times whether the work is over.
                        Thread.sleep(1000);
                    } catch (InterruptedException e) {
                        throw new IllegalStateException(e);
                    }
                    Cache cache = context.getBean(CacheManager.class).getCache("rows");
                    cache.evict("key");
                    System.out.println("finished");
                })
                .start();
        if (context.getEnvironment().containsProperty("fail")) {
            throw new IllegalStateException("The job has failed");
        }
    }
}
