package io.nearcache.internal.spring;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.EventLoops;
import io.nearcache.internal.engine.Expectation;
import io.nearcache.internal.engine.Load;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.near.Hit;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/** Spring's {@code Cache} over an engine. It passes each call on with the view of its annotated method, if it has one. */
public final class SpringCache implements NearCache {

    private final Engine engine;
    private final CacheAccess access;
    private final NearCacheMap map;

    public SpringCache(Engine engine, Scopes scopes, Transactions transactions, Refreshes refreshes) {
        this.engine = engine;
        this.access = new CacheAccess(engine, scopes, transactions, refreshes);
        this.map = new NearCacheMap(this, access);
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        Hit hit = nearHitForCaller(key);
        if (hit != null) {
            return hit;
        }
        WrappedView view = WrappedView.current();
        return view != null ? view.lookUp(this, access, key) : access.get(key);
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        ValueWrapper hit = get(key);
        Object value = hit == null ? null : hit.get();
        if (value != null && type != null && !type.isInstance(value)) {
            throw new IllegalStateException("Cached value is not of required type [" + type.getName() + "], but of ["
                    + value.getClass().getName() + "]");
        }
        return cast(value);
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        Hit hit = nearHitForCaller(key);
        return cast(hit != null ? hit.get() : findOrLoad(key, loader, WrappedView.current()));
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        Hit hit = nearHitForCaller(key);
        return hit != null ? CompletableFuture.completedFuture(hit) : retrieve(key, WrappedView.current());
    }

    @Override
    @SuppressWarnings("unchecked") // The caller knows what its cache holds.
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        Hit hit = nearHitForCaller(key);
        return (CompletableFuture<T>)
                (hit != null
                        ? CompletableFuture.completedFuture(hit.get())
                        : retrieveOrLoad(key, loader, WrappedView.current()));
    }

    @Override
    public <K, V extends @Nullable Object> Map<K, V> getAll(
            Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, ? extends V>> bulkLoader) {
        return BulkRead.getAll(access, keys, bulkLoader);
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        WrappedView view = WrappedView.current();
        if (view == null || !view.fill(access, key, value)) {
            write(access.toPut(key, value, call()));
        }
    }

    @Override
    public void put(Object key, @Nullable Object value, Duration timeToLive) {
        Terms terms = Terms.lasting(Objects.requireNonNull(timeToLive, "The time to live must not be null"));
        write(access.toPut(key, value, call()).replacePuts(put -> put.on(terms)));
    }

    @Override
    public void putAll(Map<?, ? extends @Nullable Object> values) {
        ChangeSet changes = new ChangeSet();
        values.forEach((key, value) -> changes.addAll(access.toPut(key, value, call())));
        write(changes);
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        if (EventLoops.isCurrentThread()) {
            throw new IllegalStateException("putIfAbsent needs an answer from the cluster, which would block this "
                    + "event loop. Call it on Schedulers.boundedElastic(), or use retrieve(key, loader)");
        }
        Buffers transaction = access.transactions().current();
        if (transaction == null || !transaction.mayHaveChanged()) {
            Hit kept = engine.putIfAbsent(key, value);
            if (kept != null) {
                access.noteRead(engine.encode(key));
            }
            return kept;
        }
        ValueWrapper present = access.begin(key, Purpose.READ, Expectation.ANY).hit();
        if (present == null) {
            write(engine.toPut(key, value));
        }
        return present;
    }

    @Override
    public void evict(Object key) {
        write(access.toEvict(key, call()));
    }

    @Override
    public void evictAll(Collection<?> keys) {
        write(access.toEvictAll(keys, call()));
    }

    @Override
    public void evictMatching(String pattern) {
        write(engine.toEvictMatching(pattern));
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return access.removeAtOnce(access.toEvict(key, call()));
    }

    @Override
    public void clear() {
        write(ChangeSet.of(new Change.Clear()));
    }

    @Override
    public boolean invalidate() {
        return access.removeAtOnce(ChangeSet.of(new Change.Clear()));
    }

    @Override
    public boolean hasNearCopy(Object key) {
        return engine.hasNearCopy(engine.encode(key));
    }

    @Override
    public void dropNearCopies() {
        engine.dropNearCopies();
    }

    @Override
    public String getName() {
        return engine.name();
    }

    @Override
    public String getMapName() {
        return engine.mapName();
    }

    @Override
    public Object getNativeCache() {
        return map;
    }

    @Override
    public NearCacheSettings getSettings() {
        return engine.settings();
    }

    @Override
    public NearCacheStatistics getStatistics() {
        return engine.statistics();
    }

    CacheAccess access() {
        return access;
    }

    @Nullable
    Object findOrLoad(Object key, Callable<?> loader, @Nullable ReadView view) {
        Load load = access.begin(key, Purpose.EXCLUSIVE_LOAD, expectationOf(view));
        Hit hit = load.hit();
        return hit != null ? hit.get() : Loaders.run(missOf(key, load, view), loader);
    }

    /** Returns the future hit, or passes the load of the miss to the view. A miss that is certain already has no future. */
    @Nullable
    CompletableFuture<?> retrieve(Object key, @Nullable ReadView view) {
        CompletableFuture<@Nullable ValueWrapper> answer = beginLater(
                        key, view == null ? Purpose.READ : Purpose.LOAD, view)
                .thenApply(load -> {
                    if (view != null && load.hit() == null) {
                        view.add(view.missOf(this, access, key, load));
                    }
                    return load.hit();
                });
        return answer.isDone() && answer.join() == null ? null : answer;
    }

    CompletableFuture<?> retrieveOrLoad(
            Object key, Supplier<? extends CompletableFuture<?>> loader, @Nullable ReadView view) {
        return Loaders.runLater(beginLater(key, Purpose.EXCLUSIVE_LOAD, view), load -> missOf(key, load, view), loader);
    }

    /** A method may reach us through a wrapper. */
    private @Nullable Hit nearHitForCaller(Object key) {
        WrappedView view = WrappedView.current();
        return view != null && view.isReplaying() ? null : access.nearHit(key, expectationOf(view));
    }

    /** Returns the annotated call that a write is part of, whose tenant this thread may no longer have. */
    private Scopes.@Nullable Call call() {
        WriteView view = access.scopes().isOn() ? WriteView.current() : null;
        return view == null ? null : view.callIn(access.scopes());
    }

    private Expectation expectationOf(@Nullable ReadView view) {
        // A wrapper may have hidden that there are tenants.
        AsyncCall call = view == null ? null : view.asyncCall();
        if (call != null) {
            call.noteTenant(engine.scopes());
        }
        return view == null ? Expectation.ANY : view.expectationOf(this);
    }

    /**
     * {@code Cache.retrieve} promises not to block. But Spring runs an annotated method on the thread that reports its miss, so
     * unless that is an event loop, its view asks the cluster itself. The method then has its caller's tenant and user.
     */
    private CompletableFuture<Load> beginLater(Object key, Purpose purpose, @Nullable ReadView view) {
        Expectation expectation = expectationOf(view);
        if (access.isBoundToThread()) {
            return CompletableFuture.completedFuture(access.begin(key, purpose, expectation));
        }
        AsyncCall call = view == null ? null : view.asyncCall();
        Runnable callAhead = () -> {};
        if (view != null && call != null) {
            callAhead = () -> WrappedView.unbound(((AsyncOperation) view.context)::callAhead);
            call.noteKey(() -> view.askedKey(engine));
        }
        CompletableFuture<Load> begun =
                engine.beginLater(engine.encode(key), purpose, expectation, view != null, callAhead);
        if (begun.isDone()) {
            return begun;
        }
        if (call != null) {
            return call.resume(begun);
        }
        // Under another interceptor, this is the only place that knows that a method has left its thread.
        boolean leaves = view != null && !EventLoops.isCurrentThread();
        return new Caller()
                .resume(
                        begun.thenApply(load -> {
                            if (leaves && load.hit() == null) {
                                load.storeNothing();
                            }
                            return load;
                        }),
                        Runnable::run)
                .thenApply(load -> {
                    load.keepTo(engine.scopes().current());
                    return load;
                });
    }

    private Miss missOf(Object key, Load load, @Nullable ReadView view) {
        return view == null ? new Miss(access, key, load, null, null, null) : view.missOf(this, access, key, load);
    }

    private void write(ChangeSet changes) {
        WriteView view = WriteView.current();
        if (view == null) {
            access.write(changes, engine::newWrite, null);
        } else {
            view.describe(changes);
            access.write(changes, () -> view.intentFor(access), view::failed);
        }
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The caller knows what its cache holds.
    private static <T> @Nullable T cast(@Nullable Object value) {
        return (T) value;
    }
}
