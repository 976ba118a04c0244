package io.nearcache.benchmarks.subject;

import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** Spring's own caching, over the manager of a peer. */
@EnableCaching
class PeerServices {

    /** The context holds nothing that needs closing. */
    static <T> T create(Class<T> type, CacheManager manager) {
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        context.register(PeerServices.class, type);
        context.getBeanFactory().registerSingleton("cacheManager", manager);
        context.refresh();
        return context.getBean(type);
    }
}
