package io.nearcache.internal.hibernate;

import java.util.function.Supplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** The entities of one hierarchy. Only what was read from the database is stored, which may differ from what was written to it. */
final class EntityAccess extends DataAccess implements EntityDataAccess {

    private final Supplier<Hierarchy> hierarchy;

    EntityAccess(Parts parts, Supplier<Hierarchy> hierarchy) {
        super(parts);
        this.hierarchy = hierarchy;
    }

    /** A stateless session says nothing of natural ids. */
    @Override
    public void remove(SharedSessionContractImplementor session, Object key) {
        super.remove(session, key);
        EntityPersister root =
                hierarchy.get().entities().get(0).getRootEntityDescriptor().getEntityPersister();
        if (session.isStateless() && root.hasNaturalIdCache()) {
            root.getNaturalIdCacheAccessStrategy().removeAll(session);
        }
    }

    /** Of a bulk statement, Hibernate tells no collection of values, and a stateless session no query. */
    @Override
    public void removeAll(SharedSessionContractImplementor session) {
        super.removeAll(session);
        hierarchy.get().collections().stream()
                .filter(owned -> owned.hasCache() && !owned.isOneToMany() && !owned.isManyToMany())
                .forEach(owned -> owned.getCacheAccessStrategy().removeAll(session));
        if (session.isStateless()) {
            session.getFactory()
                    .getCache()
                    .getTimestampsCache()
                    .preInvalidate(hierarchy.get().tables(), session);
        }
    }

    @Override
    public Object generateCacheKey(
            Object id, EntityPersister root, SessionFactoryImplementor sessions, @Nullable String tenant) {
        return DefaultCacheKeysFactory.staticCreateEntityKey(id, root, sessions, tenant);
    }

    @Override
    public Object getCacheKeyId(Object key) {
        return DefaultCacheKeysFactory.staticGetEntityId(key);
    }

    @Override
    public boolean insert(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        return false;
    }

    @Override
    public boolean afterInsert(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        return false;
    }

    @Override
    public boolean update(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            @Nullable Object previous) {
        return false;
    }

    @Override
    public boolean afterUpdate(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            @Nullable Object previous,
            @Nullable SoftLock lock) {
        return false;
    }
}
