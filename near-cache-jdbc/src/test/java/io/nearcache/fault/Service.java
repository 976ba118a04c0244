package io.nearcache.fault;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheStatistics;
import io.nearcache.fault.Event.Span;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import jakarta.persistence.EntityManagerFactory;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;

/** The beans of one instance, which all its threads share. */
record Service(
        int instance,
        NearCacheManager manager,
        Rows rows,
        Database database,
        DatabaseTransactions transactions,
        Sessions sessions,
        SqlTable table) {

    private static final Log logger = LogFactory.getLog(Service.class);

    static Service start(int instance, DefaultNearCacheManager manager, Database database) {
        DatabaseTransactions transactions = new DatabaseTransactions();
        CacheResolver byKey = call -> List.of(manager.getCache(Table.cacheOf((Integer) call.getArgs()[0])));
        var beans = Contexts.of(manager, context -> {
            context.registerBean(DatabaseTransactions.class, () -> transactions);
            context.registerBean(
                    Rows.BY_SOURCE,
                    CacheResolver.class,
                    () -> call -> List.of(manager.getCache(Table.sourceOf((Integer) call.getArgs()[0]))));
            context.registerBean(Rows.BY_KEY, CacheResolver.class, () -> byKey);
            context.registerBean(
                    LocalContainerEntityManagerFactoryBean.class, () -> Sessions.factoryOver(database, manager));
            context.registerBean(Engines.Holder.class, () -> () -> manager);
            context.register(Rows.class);
        });
        return new Service(
                instance,
                manager,
                beans.getBean(Rows.class),
                database,
                transactions,
                new Sessions(beans.getBean(EntityManagerFactory.class)),
                new SqlTable(beans.getBeanFactory()));
    }

    NearCache cacheOf(int key) {
        return manager.getCache(Table.cacheOf(key));
    }

    /** Records that all writes so far are acknowledged, if they are. */
    void recordIfDrained(Journal journal) {
        long start = System.nanoTime();
        if (manager.getStatus().pendingWrites() == 0) {
            journal.add(new Span(Span.Kind.DRAINED, instance, start, System.nanoTime()));
        }
    }

    void recordingFailure(Journal journal, Runnable call) {
        long start = System.nanoTime();
        try {
            call.run();
        } catch (RuntimeException e) {
            logger.error("A call failed", e);
            journal.add(new Span(Span.Kind.FAILED, instance, start, System.nanoTime()));
        }
    }

    void logCounts() {
        for (String name : manager.getCacheNames()) {
            NearCacheStatistics counts = manager.getCache(name).getStatistics();
            logger.info("Cache %s: %d near hits, %d refreshes, %d uncacheable results"
                    .formatted(name, counts.nearHits(), counts.refreshes(), counts.uncacheableResults()));
        }
    }
}
