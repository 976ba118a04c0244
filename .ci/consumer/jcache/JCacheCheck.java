package example;

import io.nearcache.NearCacheManager;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.springframework.boot.ApplicationArguments;
import org.springframework.boot.ApplicationRunner;
import org.springframework.stereotype.Component;
import org.springframework.util.Assert;

/** Uses the JCache bean, and a manager that has nothing from the application. check-packaging adds it to one profile. */
@Component
record JCacheCheck(CacheManager bean, NearCacheManager engine) implements ApplicationRunner {

    @Override
    public void run(ApplicationArguments arguments) {
        check(bean);
        Assert.state(engine.getCacheNames().contains("stock"), "the bean has another engine");
        try (CacheManager own = Caching.getCachingProvider("io.nearcache.jcache.NearCachingProvider")
                .getCacheManager()) {
            check(own);
        }
        System.out.println("checked: jcache");
    }

    private static void check(CacheManager manager) {
        Cache<String, Integer> stock = manager.createCache("stock", new MutableConfiguration<>());
        stock.put("desk", 1);
        Assert.state(stock.replace("desk", 1, 2) && stock.get("desk") == 2, "no conditional replace");
    }
}
