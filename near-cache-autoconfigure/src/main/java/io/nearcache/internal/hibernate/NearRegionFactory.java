package io.nearcache.internal.hibernate;

import io.nearcache.internal.engine.Engines;
import java.util.Map;
import java.util.function.Supplier;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.support.RegionNameQualifier;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;

/**
 * Hibernate's regions, each a cache of the engine. What Hibernate loads is stored by rule 2, and what it changes is evicted by rule 1,
 * with its commit. A query's tables are its tags. So there are no soft locks and no timestamps, and all access types are the same.
 */
public final class NearRegionFactory implements RegionFactory {

    private static final long serialVersionUID = 1L;

    private final transient Regions regions;
    private final transient Runnable whenStopped;
    private transient @Nullable String prefix;

    /** The manager is asked for at the first use, since it may still be waiting for its cluster. */
    public NearRegionFactory(Supplier<Engines> manager, Runnable whenStopped) {
        this.regions = new Regions(manager);
        this.whenStopped = whenStopped;
    }

    /** Makes the cache of each region, now and from now on, so that it shows before its first use. */
    public void openRegions() {
        regions.openAll();
    }

    @Override
    public void start(SessionFactoryOptions options, Map<String, Object> settings) {
        prefix = options.getCacheRegionPrefix();
    }

    @Override
    public void stop() {
        whenStopped.run();
    }

    @Override
    public boolean isMinimalPutsEnabledByDefault() {
        return true;
    }

    @Override
    public AccessType getDefaultAccessType() {
        return AccessType.READ_WRITE;
    }

    @Override
    public String qualify(String region) {
        return prefix == null ? region : RegionNameQualifier.INSTANCE.qualify(prefix, region);
    }

    @Override
    public CacheTransactionSynchronization createTransactionContext(SharedSessionContractImplementor session) {
        return new SessionSpan(session, regions::scopes);
    }

    @Override
    public long nextTimestamp() {
        return System.currentTimeMillis();
    }

    @Override
    public DomainDataRegion buildDomainDataRegion(
            DomainDataRegionConfig config, DomainDataRegionBuildingContext context) {
        return new DataRegion(
                config,
                this,
                regions.engineOf(qualify(config.getRegionName())),
                regions::tags,
                context.getSessionFactory());
    }

    @Override
    public QueryResultsRegion buildQueryResultsRegion(String name, SessionFactoryImplementor sessions) {
        return new QueryRegion(name, this, regions.queryEngineOf(qualify(name)), regions, sessions);
    }

    @Override
    public TimestampsRegion buildTimestampsRegion(String name, SessionFactoryImplementor sessions) {
        return new Tables(name, this, regions, sessions);
    }
}
