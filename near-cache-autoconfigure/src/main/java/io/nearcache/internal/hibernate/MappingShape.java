package io.nearcache.internal.hibernate;

import io.nearcache.internal.codec.Author;
import io.nearcache.internal.engine.Engine;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.bytecode.enhance.spi.LazyPropertyInitializer;
import org.hibernate.cache.spi.entry.CollectionCacheEntry;
import org.hibernate.cache.spi.entry.StandardCacheEntryImpl;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.property.access.internal.PropertyAccessStrategyBackRefImpl;
import org.hibernate.type.BasicType;
import org.hibernate.type.CompositeType;
import org.hibernate.type.Type;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

/**
 * A number for the layout of cached state, which is an array with no names. State of another layout, or of another persistence unit,
 * is a miss even under the same version.
 */
final class MappingShape {

    private final SessionFactoryImplementor sessions;
    private final StringBuilder description = new StringBuilder();
    private final Set<Class<?>> classes = new HashSet<>(List.of(
            StandardCacheEntryImpl.class,
            CollectionCacheEntry.class,
            // These stand for a lazy attribute that is not loaded, and for the hidden side of an association.
            LazyPropertyInitializer.UNFETCHED_PROPERTY.getClass(),
            PropertyAccessStrategyBackRefImpl.UNKNOWN.getClass()));

    private MappingShape(SessionFactoryImplementor sessions) {
        this.sessions = sessions;
        description
                .append(sessions.getProperties().get("hibernate.persistenceUnitName"))
                .append(sessions.getSessionFactoryOptions().isStructuredCacheEntriesEnabled());
    }

    /** Returns what works it out at its first use, when the mapping is complete, and lets the cache read the mapping's classes. */
    static Supplier<Long> of(
            SessionFactoryImplementor sessions, Supplier<Engine> engine, Consumer<MappingShape> mapping) {
        return SingletonSupplier.of(() -> {
            MappingShape shape = new MappingShape(sessions);
            mapping.accept(shape);
            shape.classes.forEach(type -> engine.get().allow(type));
            return Author.policyOf(shape.description.toString());
        })::obtain;
    }

    /** Adds the entities of one hierarchy, or with no root all. */
    void addEntities(@Nullable String root) {
        Hierarchy.of(root, sessions).entities().forEach(entity -> {
            add(entity.getEntityName(), entity.getIdentifierType());
            add(entity.getPropertyNames(), entity.getPropertyTypes());
        });
    }

    void addCollection(String role) {
        CollectionPersister collection = sessions.getMappingMetamodel().getCollectionDescriptor(role);
        PluralAttributeMapping mapping = collection.getAttributeMapping();
        description.append(role).append(collection.getCollectionSemantics().getCollectionClassification());
        Stream.of(mapping.getElementDescriptor(), mapping.getIndexDescriptor())
                .filter(Objects::nonNull)
                .forEach(part -> {
                    description.append(part.getJavaType().getTypeName());
                    part.forEachSelectable((index, column) -> {
                        Class<?> type =
                                column.getJdbcMapping().getMappedJavaType().getJavaTypeClass();
                        classes.add(type);
                        description
                                .append(' ')
                                .append(column.getSelectionExpression())
                                .append(' ')
                                .append(type.getName());
                    });
                });
    }

    private void add(String[] names, Type[] types) {
        for (int i = 0; i < names.length; i++) {
            add(names[i], types[i]);
        }
    }

    private void add(String name, Type type) {
        description.append('(').append(name);
        if (type instanceof CompositeType composite) {
            add(composite.getPropertyNames(), composite.getSubtypes());
        } else if (type instanceof BasicType<?> basic) {
            classes.add(basic.getReturnedClass());
            description
                    .append(' ')
                    .append(basic.getReturnedClass().getName())
                    .append(basic.getJdbcType().getDefaultSqlTypeCode());
        } else {
            description.append(' ').append(type.getName());
        }
        description.append(')');
    }
}
