package io.nearcache.internal.hibernate;

import org.hibernate.cache.internal.EnabledCaching;
import org.hibernate.cache.spi.CacheImplementor;
import org.hibernate.cache.spi.QueryResultsCache;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsCache;
import org.hibernate.engine.spi.CacheInitiator;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.service.spi.SessionFactoryServiceContributor;
import org.hibernate.service.spi.SessionFactoryServiceInitiator;
import org.hibernate.service.spi.SessionFactoryServiceInitiatorContext;
import org.hibernate.service.spi.SessionFactoryServiceRegistryBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Has Hibernate use our regions' own query caches, since its own tell a region nothing of a query's tables. Hibernate finds this by
 * itself, so it leaves any other region factory as it is.
 */
public final class QueryCaching
        implements SessionFactoryServiceContributor, SessionFactoryServiceInitiator<CacheImplementor> {

    @Override
    public void contribute(SessionFactoryServiceRegistryBuilder services) {
        services.addInitiator(this);
    }

    @Override
    public Class<CacheImplementor> getServiceInitiated() {
        return CacheImplementor.class;
    }

    @Override
    public CacheImplementor initiateService(SessionFactoryServiceInitiatorContext context) {
        return context.getServiceRegistry().getService(RegionFactory.class) instanceof NearRegionFactory
                ? new ByTags(context.getSessionFactory())
                : CacheInitiator.INSTANCE.initiateService(context);
    }

    private static final class ByTags extends EnabledCaching {

        private static final long serialVersionUID = 1L;

        ByTags(SessionFactoryImplementor sessions) {
            super(sessions);
        }

        @Override
        public @Nullable QueryResultsCache getQueryResultsCache(@Nullable String region) {
            QueryResultsCache standard = super.getQueryResultsCache(region);
            return standard != null && standard.getRegion() instanceof QueryRegion ours ? ours : standard;
        }

        @Override
        public TimestampsCache getTimestampsCache() {
            TimestampsCache standard = super.getTimestampsCache();
            return standard.getRegion() instanceof Tables ours ? ours : standard;
        }
    }
}
