package io.nearcache.internal.spring;

import jakarta.persistence.EntityManager;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.stream.Stream;
import org.hibernate.engine.spi.EntityEntry;
import org.hibernate.engine.spi.EntityEntryExtraState;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.engine.spi.Status;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.PostLoadEvent;
import org.hibernate.event.spi.PostLoadEventListener;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.type.TypeHelper;
import org.jspecify.annotations.Nullable;

/** What JPA does not tell of a persistence context, and Hibernate does. This is loaded only if Hibernate is there. */
final class HibernateSessions {

    private static final String COMPARED = "nearcache.entities-compared";

    /** Each miss compares all entities. Past this many in all, a session counts as changed, or a batch job would take quadratic time. */
    private static final long MAX_COMPARED = 1_000_000;

    private static final Set<Object> watchedFactories =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private HibernateSessions() {}

    static boolean isEmpty(EntityManager context) {
        return context.getDelegate() instanceof SessionImplementor session
                && session.getPersistenceContextInternal().getNumberOfManagedEntities() == 0;
    }

    static boolean isDirty(EntityManager context) {
        if (!(context.getDelegate() instanceof SessionImplementor session)) {
            return false;
        }
        long before = session.getProperties().get(COMPARED) instanceof Long count ? count : 0;
        session.setProperty(
                COMPARED, before + session.getPersistenceContextInternal().getNumberOfManagedEntities());
        try {
            return before > MAX_COMPARED
                    || session.isDirty()
                    || Stream.of(session.getPersistenceContextInternal().reentrantSafeEntityEntries())
                            .anyMatch(each -> hasChanged(each.getKey(), each.getValue(), session));
        } catch (RuntimeException inTheMiddleOfALoad) {
            return true;
        }
    }

    /** Hibernate keeps no state to compare a read-only entity with, and Spring makes all of a read-only transaction so. */
    static void watchReadOnlyEntities(EntityManager context) {
        if (context.getDelegate() instanceof SessionImplementor session && watchedFactories.add(session.getFactory())) {
            PostLoadEventListener listener = HibernateSessions::keepState;
            session.getFactory().getEventListenerRegistry().appendListeners(EventType.POST_LOAD, listener);
        }
    }

    private static void keepState(PostLoadEvent event) {
        EntityEntry entry = event.getSession().getPersistenceContextInternal().getEntry(event.getEntity());
        EntityPersister persister = event.getPersister();
        if (entry != null && entry.getStatus() == Status.READ_ONLY && persister.isMutable()) {
            Object[] values = persister.getValues(event.getEntity());
            TypeHelper.deepCopy(
                    values,
                    persister.getPropertyTypes(),
                    persister.getPropertyCheckability(),
                    values,
                    event.getSession());
            if (entry.getExtraState(LoadedState.class) == null) {
                entry.addExtraState(new LoadedState());
            }
            entry.getExtraState(LoadedState.class).values = values;
        }
    }

    private static boolean hasChanged(Object entity, EntityEntry entry, SessionImplementor session) {
        LoadedState loaded = entry.getStatus() == Status.READ_ONLY ? entry.getExtraState(LoadedState.class) : null;
        EntityPersister persister = entry.getPersister();
        return loaded != null
                && persister.findDirty(persister.getValues(entity), loaded.values, entity, session) != null;
    }

    /** It hangs on the entity's entry, and so goes when the entity is detached. */
    private static final class LoadedState implements EntityEntryExtraState {

        private Object[] values = {};
        private @Nullable EntityEntryExtraState next;

        @Override
        public void addExtraState(EntityEntryExtraState state) {
            if (next == null) {
                next = state;
            } else {
                next.addExtraState(state);
            }
        }

        @Override
        public <T extends EntityEntryExtraState> @Nullable T getExtraState(Class<T> type) {
            return next == null ? null : type.isInstance(next) ? type.cast(next) : next.getExtraState(type);
        }
    }
}
