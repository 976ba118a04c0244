package io.nearcache.internal.hibernate;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.engine.Engine;
import java.util.function.Supplier;
import org.hibernate.cache.spi.ExtendedStatisticsSupport;
import org.hibernate.cache.spi.Region;
import org.hibernate.cache.spi.RegionFactory;

/** What all regions with entries have in common. */
abstract class NearRegion implements Region, ExtendedStatisticsSupport {

    private final String name;
    private final RegionFactory factory;
    private final Supplier<Engine> engine;

    NearRegion(String name, RegionFactory factory, Supplier<Engine> engine) {
        this.name = name;
        this.factory = factory;
        this.engine = engine;
    }

    final Engine engine() {
        return engine.get();
    }

    @Override
    public final String getName() {
        return name;
    }

    @Override
    public final RegionFactory getRegionFactory() {
        return factory;
    }

    @Override
    public final void clear() {
        engine().write(ChangeSet.of(new Change.Clear()));
    }

    /** The entries belong to all instances, and the cache to its manager. */
    @Override
    public final void destroy() {}

    @Override
    public final long getElementCountInMemory() {
        return engine().statistics().size();
    }

    @Override
    public final long getElementCountOnDisk() {
        return 0;
    }

    @Override
    public final long getSizeInMemory() {
        return engine().statistics().memoryBytes();
    }
}
