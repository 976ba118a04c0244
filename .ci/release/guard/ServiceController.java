package guard;

import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import java.util.List;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.stereotype.Component;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

/** Adds each {@link ServiceCall} to the {@link GuardApplication}. */
@RestController
class ServiceController {

    private static final String NAMED_CACHE = "namedCache";

    private final NearCacheManager manager;
    private final Methods methods;
    private final TransactionTemplate transaction;

    ServiceController(NearCacheManager manager, Methods methods, PlatformTransactionManager transactions) {
        this.manager = manager;
        this.methods = methods;
        this.transaction = new TransactionTemplate(transactions);
        manager.configureCache(ServiceCall.STRICT + "*", settings -> settings.consistency(Consistency.STRICT));
    }

    /** The tag of an entry is the name of its cache. */
    @PostMapping("/service-calls/{operation}")
    GuardApplication.Answer call(@PathVariable ServiceCall operation, @RequestBody Call call) {
        String cache = call.cache();
        Object key = call.key().create(call.note());
        Object value = call.value().create(call.text());
        Object result = "done";
        switch (operation) {
            case ANNOTATED_EVICT -> methods.evict(cache, key);
            case ANNOTATED_PUT -> methods.put(cache, key, value);
            case COMMIT_EVICT -> transaction.executeWithoutResult(status -> methods.evict(cache, key));
            case COMMIT_PUT -> transaction.executeWithoutResult(status -> methods.put(cache, key, value));
            case EVICT_MATCHING -> manager.getCache(cache).evictMatching(key + "*");
            case LOAD_TAGGED -> result = methods.loadTagged(cache, key, value);
            case EVICT_TAG -> manager.evictTag(cache);
            case ANNOTATED_EVICT_TAG -> methods.evictTag(cache);
        }
        return new GuardApplication.Answer(String.valueOf(result));
    }

    @Component
    static class Methods {

        @CacheEvict(cacheResolver = NAMED_CACHE, key = "#key")
        public void evict(String cache, Object key) {}

        @CachePut(cacheResolver = NAMED_CACHE, key = "#key")
        public Object put(String cache, Object key, Object value) {
            return value;
        }

        @Cacheable(cacheResolver = NAMED_CACHE, key = "#key")
        @CachePolicy(tags = "#cache")
        public Object loadTagged(String cache, Object key, Object value) {
            return value;
        }

        @CacheEvictTags("#tag")
        public void evictTag(String tag) {}
    }

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class Beans {

        @Bean(NAMED_CACHE)
        CacheResolver namedCache(NearCacheManager manager) {
            return call -> List.of(manager.getCache((String) call.getArgs()[0]));
        }

        @Bean
        JdbcTransactionManager transactionManager() {
            return new JdbcTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:guard"));
        }
    }
}
