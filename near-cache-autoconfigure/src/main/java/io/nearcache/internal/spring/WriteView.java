package io.nearcache.internal.spring;

import io.nearcache.NearCache;
import io.nearcache.StrictWriteException;
import io.nearcache.internal.change.Basis;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.engine.Write;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.PolicyCall;
import java.util.Collection;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;

/**
 * A cache as one putting or evicting operation sees it. Before the method it sends the intent, and afterwards it gives the
 * write its policy. The view is bound to the thread during a write, so that it is also found through somebody's wrapper.
 */
final class WriteView extends ForwardingCache {

    private static final ThreadLocal<@Nullable WriteView> current = new ThreadLocal<>();

    private final Cache cache;
    private final @Nullable CacheAccess inner;
    private final boolean direct;
    private final Plan plan;
    private final Scopes.@Nullable Call tenant;
    private final Thread thread = Thread.currentThread();

    private volatile Basis basis = Basis.from(System.nanoTime());
    private volatile Executor joining = Runnable::run;
    private volatile @Nullable Write intent;
    private volatile Runnable afterMethod = () -> {};
    private volatile @Nullable ValueWrapper result;
    private volatile boolean unwritten;
    private volatile boolean returned;
    private volatile @Nullable Object evictedEarly;
    private volatile boolean evictsInstead;
    private volatile CacheErrorHandler errors = new SimpleCacheErrorHandler();

    /** @param direct whether the cache is that inner one itself, and no wrapper */
    WriteView(Cache cache, @Nullable CacheAccess inner, boolean direct, Plan plan, Scopes.@Nullable Call tenant) {
        super(cache);
        this.tenant = tenant;
        this.cache = cache;
        this.inner = inner;
        this.direct = direct;
        this.plan = plan;
    }

    /** Returns the view whose write this thread is making. */
    static @Nullable WriteView current() {
        return current.get();
    }

    /** Returns the threads on which a write can wait, if it is one that has to. */
    @Nullable
    Executor strictWorkers() {
        return inner != null && inner.engine().isStrict() ? inner.engine().workers() : null;
    }

    /** Returns the tenant of its call. A wrapper may have hidden that there are tenants, until it passes a write on. */
    Scopes.Call callIn(Scopes scopes) {
        if (tenant != null) {
            return tenant;
        }
        return !returned && Thread.currentThread().equals(thread) ? scopes.ofCall() : scopes.ofUnknownCall();
    }

    /** Hears of a subscriber. One with another tenant than the caller has yet to get the evict that comes before the method. */
    void subscribed() {
        Object key = evictedEarly;
        if (tenant != null) {
            tenant.begin();
            if (key != null && tenant.isElsewhere()) {
                cache.evictIfPresent(key);
            }
        }
    }

    boolean tracks() {
        return inner != null && inner.engine().settings().trackReads();
    }

    /** Tells whether a write may follow the method. This comes just before the method, so after its early evicts. */
    boolean prepare(CacheErrorHandler handler) {
        errors = handler;

        return plan.mayFollowMethod();
    }

    /** Sends the intent, unless a commit will. */
    void sendIntent() {
        Buffers transaction = inner == null ? null : inner.transactions().current();
        if (inner != null && transaction == null) {
            // A publisher that is retried runs its method again.
            withIntent(Write::cancel);
            intent = inner.engine().newWrite().plan(plan.changesAhead(inner, tenant), false);
        } else if (inner != null && transaction != null) {
            CacheAccess written = inner;
            Runnable leaving = () -> leaveTransaction(written);
            transaction.whenSuspended.add(leaving);
            afterMethod = () -> transaction.whenSuspended.remove(leaving);
        }
    }

    /**
     * Sends the intent after all, since the method may commit on its own, as under {@code REQUIRES_NEW}. Its keys then go when it
     * ends, though the write itself still waits for the caller's transaction.
     */
    private void leaveTransaction(CacheAccess written) {
        afterMethod.run();
        ChangeSet removals = plan.changesAhead(written, tenant).replacePuts(Change::asRemoval);
        Write early = written.engine().newWrite().repeatedByCommit();
        intent = early.plan(removals, false);
        awaitIntent();
        afterMethod = () -> early.neverFail().make(removals);
    }

    void afterMethod() {
        returned = true;
        afterMethod.run();
    }

    /** Says that the method may lack some of its caller's thread-locals, so that its result is not to be stored. */
    void evictInsteadOfPut() {
        evictsInstead = true;
    }

    /** @param joining makes a write in the reactive transaction, if there is one */
    void beginMethod(ReadSet reads, Executor joining) {
        long now = System.nanoTime();
        long start = CacheAccess.startOfContext(
                inner == null ? null : inner.transactions().current(), now);
        ReadSet own = inner == null ? new ReadSet(false) : inner.engine().newReadSetOfPut();
        own.include(reads);
        if (tracks()) {
            own.include(SessionReads.inherit());
        }
        this.basis = new Basis(start, own, false);
        this.joining = joining;
        if (tenant != null) {
            tenant.begin();
        }
        expectWrite();
    }

    /** Notes that the method is about to begin its change, which a write has to follow. */
    void expectWrite() {
        unwritten = true;
    }

    /** Evicts in place of the write, since a method may fail after its change. Its caller is to get its own exception. */
    void afterFailure(Throwable failure) {
        if (!unwritten) {
            return;
        }
        try {
            plan.evictWithoutResult(this);
        } catch (RuntimeException e) {
            if (e != failure) {
                failure.addSuppressed(e);
            }
        }
    }

    void awaitIntent() {
        Write sent = intent;
        try {
            if (sent != null) {
                sent.await();
            }
        } catch (StrictWriteException e) {
            failed(e);
            Objects.requireNonNull(sent).neverFail();
        }
    }

    /** Tells the application's error handler, which throws unless the change is to be made all the same. */
    void failed(StrictWriteException failure) {
        plan.report(failure, errors, cache);
    }

    void withIntent(Consumer<Write> action) {
        Write sent = intent;
        if (sent != null) {
            action.accept(sent);
        }
    }

    /** Gives the puts among some changes their terms, and what the method has built them from. */
    void describe(ChangeSet changes) {
        changes.replacePuts(put -> {
            // Only now, like the key: the method may have given its argument an id.
            PolicyCall call = plan.applyPolicy(cache);
            ValueWrapper own = result;
            Terms terms = call == null || own == null ? put.terms() : call.termsOf(own.get());
            return put.on(terms.versioned().inScope(put.key().scope())).from(basis);
        });
    }

    /** Returns the intent that a write of this cache follows. */
    Write intentFor(CacheAccess written) {
        Write sent = intent;
        return sent != null && written == inner ? sent : written.engine().newWrite();
    }

    /** Evicts keys of a cache of any kind, and those of ours together. */
    void evictAll(Collection<?> keys) {
        if (cache instanceof NearCache ours) {
            write(() -> ours.evictAll(keys));
        } else {
            keys.forEach(this::evict);
        }
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        result = Hit.of(value);
        write(evictsInstead ? () -> cache.evict(key) : () -> cache.put(key, value));
    }

    @Override
    public void evict(Object key) {
        write(() -> cache.evict(key));
    }

    @Override
    public boolean evictIfPresent(Object key) {
        evictedEarly = key;
        return cache.evictIfPresent(key);
    }

    @Override
    public void clear() {
        write(cache::clear);
    }

    private void write(Runnable call) {
        unwritten = false;
        joining.execute(() -> {
            if (direct) {
                ThreadBinding.run(current, this, call);
            } else {
                ThreadBinding.follow(current, this, call);
            }
        });
    }

    /** What is known of a write before its method runs. */
    interface Plan {

        /** Returns the changes, as far as they can be told. The value of a put plays no part. */
        ChangeSet changesAhead(CacheAccess cache, Scopes.@Nullable Call tenant);

        /** Removes whatever the write might have changed. */
        void evictWithoutResult(WriteView view);

        void report(RuntimeException failure, CacheErrorHandler handler, Cache cache);

        default boolean mayFollowMethod() {
            return true;
        }

        default @Nullable PolicyCall applyPolicy(Cache cache) {
            return null;
        }
    }
}
