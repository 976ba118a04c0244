package io.nearcache.internal.hibernate;

import io.nearcache.internal.engine.Engine;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.model.domain.NavigableRole;
import org.hibernate.persister.entity.EntityPersister;
import org.springframework.util.function.SingletonSupplier;

/** A region of entities, collections or natural ids. */
final class DataRegion extends NearRegion implements DomainDataRegion {

    private final DomainDataRegionConfig config;
    private final Supplier<Engine> tags;
    private final SessionFactoryImplementor sessions;

    DataRegion(
            DomainDataRegionConfig config,
            RegionFactory factory,
            Supplier<Engine> engine,
            Supplier<Engine> tags,
            SessionFactoryImplementor sessions) {
        super(config.getRegionName(), factory, engine);
        this.config = config;
        this.tags = tags;
        this.sessions = sessions;
    }

    @Override
    public EntityDataAccess getEntityDataAccess(NavigableRole root) {
        return new EntityAccess(
                parts(
                        config.getEntityCaching(),
                        root,
                        shape -> shape.addEntities(root.getFullPath()),
                        () -> tablesOf(root)),
                SingletonSupplier.of(() -> Hierarchy.of(root.getFullPath(), sessions))::obtain);
    }

    @Override
    public NaturalIdDataAccess getNaturalIdDataAccess(NavigableRole root) {
        return new NaturalIdAccess(parts(
                config.getNaturalIdCaching(),
                root,
                shape -> shape.addEntities(root.getFullPath()),
                () -> tablesOf(root)));
    }

    @Override
    public CollectionDataAccess getCollectionDataAccess(NavigableRole role) {
        return new CollectionAccess(parts(
                config.getCollectionCaching(),
                role,
                shape -> shape.addCollection(role.getFullPath()),
                () -> Stream.of(sessions.getMappingMetamodel()
                        .getCollectionDescriptor(role.getFullPath())
                        .getCollectionSpaces())));
    }

    private DataAccess.Parts parts(
            List<? extends DomainDataCachingConfig> cached,
            NavigableRole role,
            Consumer<MappingShape> mapping,
            Supplier<Stream<String>> tables) {
        AccessType type = cached.stream()
                .filter(each -> each.getNavigableRole().equals(role))
                .findFirst()
                .orElseThrow()
                .getAccessType();
        return new DataAccess.Parts(
                this, this::engine, tags, type, MappingShape.of(sessions, this::engine, mapping), tables);
    }

    private Stream<String> tablesOf(NavigableRole root) {
        return Hierarchy.of(root.getFullPath(), sessions).entities().stream()
                .map(EntityPersister::getPropertySpaces)
                .flatMap(Stream::of);
    }
}
