package io.nearcache.internal.hibernate;

import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** The entities of one hierarchy. Only what was read from the database is stored, which may differ from what was written to it. */
final class EntityAccess extends DataAccess implements EntityDataAccess {

    private final String root;

    EntityAccess(Parts parts, String root) {
        super(parts);
        this.root = root;
    }

    /** A stateless session tells the query cache nothing of its bulk statements. */
    @Override
    public void removeAll(SharedSessionContractImplementor session) {
        super.removeAll(session);
        SessionFactoryImplementor sessions = session.getFactory();
        sessions.getMappingMetamodel().forEachEntityDescriptor(entity -> {
            if (session.isStateless() && root.equals(entity.getRootEntityName())) {
                sessions.getCache().getTimestampsCache().preInvalidate(entity.getPropertySpaces(), session);
            }
        });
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
