package io.nearcache.internal.spring;

import jakarta.persistence.EntityManager;
import java.util.Comparator;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.util.ClassUtils;

/**
 * The JPA persistence contexts on this thread, which answer a load with what they read earlier, and with changes that nobody has
 * saved.
 */
final class PersistenceContexts {

    private static final String BEGAN_AT = "nearcache.began-at";
    private static final boolean JPA_PRESENT = isPresent("org.springframework.orm.jpa.EntityManagerHolder")
            && isPresent("jakarta.persistence.EntityManager");
    private static final boolean HIBERNATE_PRESENT = isPresent("org.hibernate.Session");

    private PersistenceContexts() {}

    /** Has a factory note when each context begins. Any other bean is left alone. */
    @SuppressWarnings("unchecked") // It is the type of that field.
    static void listenTo(Object bean) {
        if (JPA_PRESENT && bean instanceof AbstractEntityManagerFactoryBean factory) {
            // The property has no getter.
            var own = (Consumer<EntityManager>)
                    new DirectFieldAccessor(factory).getPropertyValue("entityManagerInitializer");
            Consumer<EntityManager> note = context -> {
                context.setProperty(BEGAN_AT, System.nanoTime());
                if (HIBERNATE_PRESENT) {
                    HibernateSessions.watchReadOnlyEntities(context);
                }
            };
            factory.setEntityManagerInitializer(own == null ? note : note.andThen(own));
        }
    }

    static boolean any() {
        return JPA_PRESENT && ofThread().findAny().isPresent();
    }

    /**
     * Returns the reading of {@link System#nanoTime()} at which the first began, of those that hold anything.
     *
     * @param ofTransaction stands in where that is not known. With none, such a context is as old as can be
     */
    static @Nullable Long start(@Nullable Long ofTransaction) {
        if (!JPA_PRESENT) {
            return null;
        }
        long now = System.nanoTime();
        long ifUnknown = ofTransaction != null ? ofTransaction : now - Long.MAX_VALUE / 4;
        return ofThread()
                .filter(context -> !HIBERNATE_PRESENT || !HibernateSessions.isEmpty(context))
                .map(context -> context.getProperties().get(BEGAN_AT) instanceof Long time ? time : ifUnknown)
                .min(Comparator.comparingLong(time -> time - now))
                .orElse(null);
    }

    static boolean hasUnsavedChanges() {
        return JPA_PRESENT && HIBERNATE_PRESENT && ofThread().anyMatch(HibernateSessions::isDirty);
    }

    /** Returns the context that a resource of a transaction holds, if any. */
    static @Nullable Object in(Object resource, boolean evenIfEmpty) {
        if (!JPA_PRESENT || !(resource instanceof EntityManagerHolder holder)) {
            return null;
        }
        EntityManager context = contextIn(holder);
        return context != null
                        && (evenIfEmpty
                                || !HIBERNATE_PRESENT
                                || (context.isOpen() && !HibernateSessions.isEmpty(context)))
                ? context
                : null;
    }

    private static Stream<EntityManager> ofThread() {
        return TransactionSynchronizationManager.getResourceMap().values().stream()
                .filter(EntityManagerHolder.class::isInstance)
                .flatMap(holder -> Stream.ofNullable(contextIn((EntityManagerHolder) holder)))
                .filter(EntityManager::isOpen);
    }

    private static @Nullable EntityManager contextIn(EntityManagerHolder holder) {
        try {
            return holder.getEntityManager();
        } catch (IllegalStateException onlyAStatelessSession) {
            return null;
        }
    }

    private static boolean isPresent(String className) {
        return ClassUtils.isPresent(className, PersistenceContexts.class.getClassLoader());
    }
}
