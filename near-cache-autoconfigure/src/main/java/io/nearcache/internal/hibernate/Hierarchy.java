package io.nearcache.internal.hibernate;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** A root entity with its subclasses, and the collections that they own. */
record Hierarchy(List<EntityPersister> entities, List<CollectionPersister> collections) {

    /** With no root, it is that of all entities. Its entities are in the same order in every process. */
    static Hierarchy of(@Nullable String root, SessionFactoryImplementor sessions) {
        Predicate<EntityPersister> belongs = entity -> root == null || root.equals(entity.getRootEntityName());
        List<EntityPersister> entities = new ArrayList<>();
        List<CollectionPersister> collections = new ArrayList<>();
        sessions.getMappingMetamodel().forEachEntityDescriptor(entities::add);
        sessions.getMappingMetamodel().forEachCollectionDescriptor(collections::add);
        return new Hierarchy(
                entities.stream()
                        .filter(belongs)
                        .sorted(Comparator.comparing(EntityPersister::getEntityName))
                        .toList(),
                collections.stream()
                        .filter(each -> belongs.test(each.getOwnerEntityPersister()))
                        .toList());
    }

    String[] tables() {
        return Stream.concat(
                        entities.stream().map(EntityPersister::getPropertySpaces),
                        collections.stream().map(CollectionPersister::getCollectionSpaces))
                .flatMap(Stream::of)
                .distinct()
                .toArray(String[]::new);
    }
}
