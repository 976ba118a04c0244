package io.nearcache.internal.hibernate;

import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.jspecify.annotations.Nullable;

/** The collections of one role. */
final class CollectionAccess extends DataAccess implements CollectionDataAccess {

    CollectionAccess(Parts parts) {
        super(parts);
    }

    @Override
    public Object generateCacheKey(
            Object id, CollectionPersister role, SessionFactoryImplementor sessions, @Nullable String tenant) {
        return DefaultCacheKeysFactory.staticCreateCollectionKey(id, role, sessions, tenant);
    }

    @Override
    public Object getCacheKeyId(Object key) {
        return DefaultCacheKeysFactory.staticGetCollectionId(key);
    }
}
