package io.nearcache.test;

import io.nearcache.internal.change.RowTags;
import jakarta.persistence.EntityManager;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.hibernate.FlushMode;
import org.hibernate.engine.spi.PersistenceContext;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.event.spi.ClearEventListener;
import org.hibernate.event.spi.EventType;
import org.hibernate.resource.transaction.spi.TransactionStatus;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.orm.jpa.hibernate.LocalSessionFactoryBean;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** The test's sessions. This is used only if Hibernate and Spring's support for it are there. */
final class HibernateSupport {

    private HibernateSupport() {}

    /** Returns Hibernate's settings, if a bean is about to start it. */
    static Optional<Map<? super String, Object>> settingsOf(Object bean) {
        if (bean instanceof AbstractEntityManagerFactoryBean factory) {
            return Optional.of(factory.getJpaPropertyMap());
        }
        return bean instanceof LocalSessionFactoryBean factory
                ? Optional.of(factory.getHibernateProperties())
                : Optional.empty();
    }

    /** A test clears its session to see what the next one would. Any bean but a factory is left alone. */
    @SuppressWarnings("unchecked") // It is the type of that field.
    static void whenCleared(Object bean, Runnable step) {
        if (bean instanceof AbstractEntityManagerFactoryBean factory) {
            // The factory may still be starting in the background, so this waits for its first session.
            var own = (Consumer<EntityManager>)
                    new DirectFieldAccessor(factory).getPropertyValue("entityManagerInitializer");
            AtomicBoolean listening = new AtomicBoolean();
            Consumer<EntityManager> listen = context -> {
                if (context.getDelegate() instanceof SessionImplementor session && !listening.getAndSet(true)) {
                    ClearEventListener listener = event -> step.run();
                    session.getFactory().getEventListenerRegistry().appendListeners(EventType.CLEAR, listener);
                }
            };
            factory.setEntityManagerInitializer(own == null ? listen : own.andThen(listen));
        }
    }

    /** Flushes those that a commit would. */
    static void flush() {
        for (SessionImplementor session : sessions()) {
            TransactionStatus status = session.getTransactionCoordinator()
                    .getTransactionDriverControl()
                    .getStatus();
            if (status == TransactionStatus.ACTIVE && session.getHibernateFlushMode() != FlushMode.MANUAL) {
                session.flush();
            }
        }
    }

    /** Makes the evicts and fills of the regions. */
    static void commit() {
        sessions().forEach(session -> Internals.commitIfOurs(session.getCacheTransactionSynchronization()));
    }

    /** Lets results count from now, and not from the start of the test. */
    static void beginAnew() {
        for (SessionImplementor session : sessions()) {
            session.getCacheTransactionSynchronization().transactionCompleted(true);
            session.setProperty(Internals.CONTEXT_BEGAN_AT, System.nanoTime());
            // Hibernate caches no row that this transaction has inserted. With no entities, it forgets nothing else
            // here.
            PersistenceContext held = session.getPersistenceContextInternal();
            if (held.getNumberOfManagedEntities() == 0) {
                held.afterTransactionCompletion();
            }
        }
    }

    /** Returns the tags of the tables whose entities and collections the sessions hold. */
    static Set<String> tagsOfHeldTables() {
        Set<String> tables = new HashSet<>();
        for (SessionImplementor session : sessions()) {
            PersistenceContext held = session.getPersistenceContextInternal();
            for (var entity : held.reentrantSafeEntityEntries()) {
                Collections.addAll(tables, entity.getValue().getPersister().getPropertySpaces());
            }
            held.forEachCollectionEntry(
                    (collection, entry) -> Optional.ofNullable(entry.getLoadedPersister())
                            .ifPresent(persister -> Collections.addAll(tables, persister.getCollectionSpaces())),
                    true);
        }
        return tables.stream().map(RowTags::bareName).map(RowTags::ofTable).collect(Collectors.toSet());
    }

    private static List<SessionImplementor> sessions() {
        List<SessionImplementor> sessions = new ArrayList<>();
        for (Object resource :
                TransactionSynchronizationManager.getResourceMap().values()) {
            if (resource instanceof EntityManagerHolder holder
                    && holder.getEntityManager().isOpen()
                    && holder.getEntityManager().getDelegate() instanceof SessionImplementor session) {
                sessions.add(session);
            }
        }
        return sessions;
    }
}
