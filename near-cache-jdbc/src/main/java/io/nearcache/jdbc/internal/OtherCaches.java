package io.nearcache.jdbc.internal;

import io.nearcache.internal.engine.RowTracker;
import io.nearcache.internal.hibernate.NearRegionFactory;
import jakarta.persistence.EntityManagerFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.apache.ibatis.session.SqlSessionFactory;
import org.hibernate.cache.spi.CacheImplementor;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** Finds the caches from which an application gets rows with no SQL, and whose entries we know nothing of. */
public final class OtherCaches implements RowTracker, SmartInitializingSingleton {

    private static final Log logger = LogFactory.getLog(OtherCaches.class);

    private final ListableBeanFactory beans;

    /** Until all beans are made, there may be any. */
    private volatile List<BooleanSupplier> inUse = List.of(() -> true);

    public OtherCaches(ListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public boolean missesReads() {
        return inUse.stream().anyMatch(BooleanSupplier::getAsBoolean);
    }

    @Override
    public void afterSingletonsInstantiated() {
        List<BooleanSupplier> found = new ArrayList<>();
        if (isPresent("org.apache.ibatis.session.SqlSessionFactory")) {
            found.addAll(OfMyBatis.find(beans));
        }
        if (isPresent("jakarta.persistence.EntityManagerFactory")) {
            found.addAll(OfJpa.find(beans));
        }
        inUse = found;
        if (missesReads()) {
            logger.warn(
                    "Every tracked result ends with every write, because MyBatis or JPA has a second-level cache that is not Near Cache."
                            + " Turn that cache off, or leave Hibernate's to Near Cache");
        }
    }

    private static boolean isPresent(String className) {
        return ClassUtils.isPresent(className, OtherCaches.class.getClassLoader());
    }

    private static final class OfMyBatis {

        /** A mapper, and with it a cache, may be added later. */
        static List<BooleanSupplier> find(ListableBeanFactory beans) {
            return beans.getBeanProvider(SqlSessionFactory.class).stream()
                    .map(SqlSessionFactory::getConfiguration)
                    .<BooleanSupplier>map(settings -> () -> settings.isCacheEnabled()
                            && !settings.getCacheNames().isEmpty())
                    .toList();
        }
    }

    private static final class OfJpa {

        static List<BooleanSupplier> find(ListableBeanFactory beans) {
            boolean any = beans.getBeanProvider(EntityManagerFactory.class).stream()
                    .anyMatch(factory -> !isPresent("org.hibernate.Session") || OfHibernate.hasOtherRegions(factory));
            return List.of(() -> any);
        }
    }

    private static final class OfHibernate {

        static boolean hasOtherRegions(EntityManagerFactory factory) {
            return !(factory.getCache() instanceof CacheImplementor cache)
                    || (!(cache.getRegionFactory() instanceof NearRegionFactory)
                            && !ObjectUtils.isEmpty(cache.getCacheRegionNames()));
        }
    }
}
