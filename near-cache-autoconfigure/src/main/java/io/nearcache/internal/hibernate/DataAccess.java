package io.nearcache.internal.hibernate;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.near.Hit;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

/** Hibernate's calls for one entity hierarchy, collection or natural id. A lock is its first word of a change, so that is what counts. */
abstract class DataAccess implements CachedDomainDataAccess {

    private final Parts parts;
    private final Expectation sameShape;
    private final Supplier<Optional<List<String>>> tags;

    DataAccess(Parts parts) {
        this.parts = parts;
        this.tags = SingletonSupplier.of(() -> Optional.ofNullable(Tables.tagsOfRows(parts.engine.get(), parts.tables)))
                ::obtain;
        this.sameShape = hit -> hit.author().policy() == parts.shape.get();
    }

    @Override
    public final DomainDataRegion getRegion() {
        return parts.region;
    }

    @Override
    public final AccessType getAccessType() {
        return parts.type;
    }

    @Override
    public final @Nullable Object get(SharedSessionContractImplementor session, Object key) {
        Key encoded = engine().encode(unwrap(key));
        return SessionSpan.of(session).hasChanged(engine(), encoded) ? null : read(encoded);
    }

    @Override
    public final boolean contains(Object key) {
        return read(engine().encode(unwrap(key))) != null;
    }

    @Override
    public final boolean putFromLoad(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        SessionSpan span = SessionSpan.of(session);
        Hit near = SessionSpan.refreshes(session) ? null : engine().peek(engine().encode(unwrap(key)));
        return (near == null || !sameShape.accepts(near))
                && span.store(session, engine(), unwrap(key), value, termsOf(unwrap(key)), startOf(span));
    }

    @Override
    public final boolean putFromLoad(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            boolean minimal) {
        return putFromLoad(session, key, value, version);
    }

    @Override
    public final @Nullable SoftLock lockItem(
            SharedSessionContractImplementor session, Object key, @Nullable Object version) {
        remove(session, key);
        return null;
    }

    @Override
    public final void unlockItem(SharedSessionContractImplementor session, Object key, @Nullable SoftLock lock) {}

    @Override
    public void remove(SharedSessionContractImplementor session, Object key) {
        forEachEvict(key, (cache, evicts) -> SessionSpan.of(session).change(cache, evicts, engine().isStrict()));
    }

    @Override
    public void removeAll(SharedSessionContractImplementor session) {
        SessionSpan.of(session).change(engine(), ChangeSet.of(new Change.Clear()), true);
    }

    @Override
    public final @Nullable SoftLock lockRegion() {
        return null;
    }

    /** With {@code auto_evict_collection_cache}, this is all that is heard of some changes. Their commit is over, so nothing may fail. */
    @Override
    public final void unlockRegion(@Nullable SoftLock lock) {
        engine().newWrite().neverFail().make(ChangeSet.of(new Change.Clear()));
    }

    @Override
    public void evict(Object key) {
        forEachEvict(key, (cache, evicts) -> (engine().isStrict()
                        ? cache.newWrite()
                        : cache.newWrite().neverFail())
                .make(evicts));
    }

    @Override
    public final void evictAll() {
        parts.region.clear();
    }

    /** Returns the key that the entry has. */
    Object unwrap(Object key) {
        return key;
    }

    long startOf(SessionSpan span) {
        return span.start();
    }

    final Engine engine() {
        return parts.engine.get();
    }

    /** Tenants may share a row, and a flush may come once its thread has none. So a change ends the row's entry for all. */
    final void forEachEvict(Object key, BiConsumer<Engine, ChangeSet> write) {
        Scopes scopes = engine().scopes();
        String tenant = scopes.current();
        write.accept(engine(), engine().toEvict(scopes.keyOf(Scopes.isName(tenant) ? tenant : null, unwrap(key))));
        if (scopes.isOn()) {
            write.accept(parts.tags.get(), parts.tags.get().toEvict(tagOfRow(unwrap(key))));
        }
    }

    private Terms termsOf(Object key) {
        Terms terms = new Terms(null, null, null, tags.get().orElse(null), parts.shape.get());
        return engine().scopes().isOn() ? terms.alsoTagged(List.of(tagOfRow(key))) : terms;
    }

    private String tagOfRow(Object key) {
        Key ofNobody = engine().encode(engine().scopes().keyOf(null, key));
        return "hibernate:" + engine().name() + "#" + UUID.nameUUIDFromBytes(ofNobody.bytes());
    }

    private @Nullable Object read(Key key) {
        // Before the lookup, which may have to decode the mapping's classes.
        var unused = parts.shape.get();
        Hit hit = SessionSpan.read(engine(), key, sameShape);
        return hit == null ? null : hit.get();
    }

    record Parts(
            DomainDataRegion region,
            Supplier<Engine> engine,
            Supplier<Engine> tags,
            AccessType type,
            Supplier<Long> shape,
            Supplier<Stream<String>> tables) {}
}
