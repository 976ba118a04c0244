package io.nearcache.internal.hibernate;

import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** The natural ids of one hierarchy. */
final class NaturalIdAccess extends DataAccess implements NaturalIdDataAccess {

    NaturalIdAccess(Parts parts) {
        super(parts);
    }

    @Override
    public Object generateCacheKey(Object values, EntityPersister root, SharedSessionContractImplementor session) {
        return new KeyOfSession(DefaultCacheKeysFactory.staticCreateNaturalIdKey(values, root, session), session);
    }

    @Override
    public Object getNaturalIdValues(Object key) {
        return DefaultCacheKeysFactory.staticGetNaturalIdValues(unwrap(key));
    }

    /** A delete takes no lock on its natural id, and evicts it with no session. */
    @Override
    public void evict(Object key) {
        SharedSessionContractImplementor session = ((KeyOfSession) key).session;
        if (session.getTransactionCoordinator().isTransactionActive()) {
            remove(session, key);
        } else {
            forEachEvict(key, (cache, evicts) -> cache.newWrite().neverFail().make(evicts));
        }
    }

    @Override
    public boolean insert(SharedSessionContractImplementor session, Object key, Object value) {
        return false;
    }

    @Override
    public boolean afterInsert(SharedSessionContractImplementor session, Object key, Object value) {
        return false;
    }

    @Override
    public boolean update(SharedSessionContractImplementor session, Object key, Object value) {
        return false;
    }

    @Override
    public boolean afterUpdate(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
        return false;
    }

    @Override
    Object unwrap(Object key) {
        return ((KeyOfSession) key).key;
    }

    /** It may be taken from an entity that the session loaded in an earlier transaction. */
    @Override
    long startOf(SessionSpan span) {
        return span.openedAt();
    }

    private record KeyOfSession(Object key, SharedSessionContractImplementor session) {}
}
