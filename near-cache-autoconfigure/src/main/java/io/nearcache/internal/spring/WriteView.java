package io.nearcache.internal.spring;

import io.nearcache.NearCache;
import io.nearcache.StrictWriteException;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Intent;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.policy.PolicyCall;
import java.util.Collection;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;

/**
 * A cache as one putting or evicting operation sees it. Before the method it sends the intent, and afterwards it gives the
 * write its policy. The view is bound to the thread during a write, so that it is also found through somebody's wrapper.
 */
final class WriteView extends ForwardingCache {

    private static final Log logger = LogFactory.getLog(WriteView.class);
    private static final ThreadLocal<@Nullable WriteView> current = new ThreadLocal<>();

    private final Cache cache;
    private final @Nullable SpringCache inner;
    private final Plan plan;

    private volatile long since = System.nanoTime();

    private volatile @Nullable Intent intent;
    private volatile @Nullable TransactionBuffer waitsIn;
    private volatile @Nullable ChangeSet committedInside;
    private volatile @Nullable ValueWrapper result;
    private volatile boolean unwritten;
    private volatile boolean evictsInstead;
    private volatile CacheErrorHandler errors = new SimpleCacheErrorHandler();

    WriteView(Cache cache, Plan plan) {
        super(cache);
        this.cache = cache;
        // A wrapper may change keys. An intent for the wrong one costs a little, and harms nothing.
        this.inner = Views.unwrap(cache);
        this.plan = plan;
        Invocation.note(this);
    }

    static WriteView of(Cache cache, CacheOperationInvocationContext<?> context, Views views) {
        return new WriteView(cache, new OperationPlan(context, views));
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

    /** Tells whether a write may follow the method. This comes just before the method, so after its early evicts. */
    boolean prepare(CacheErrorHandler handler) {
        errors = handler;

        return plan.mayFollowMethod();
    }

    /** Sends the intent, unless a commit will. */
    void sendIntent() {
        if (inner != null) {
            waitsIn = inner.transactions().forWrites();
            if (waitsIn == null) {
                // A publisher that is retried runs its method again.
                withIntent(Intent::cancel);
                intent = inner.engine().intend().plan(plan.changesAhead(inner.engine()));
            }
        }
    }

    /** Sends the intent after all, since the method commits a transaction of its own, as under {@code REQUIRES_NEW}. */
    void beforeCommitInside() {
        TransactionBuffer outer = waitsIn;
        if (inner != null && outer != null && committedInside == null) {
            ChangeSet removals = plan.changesAhead(inner.engine());
            removals.dropValues();
            outer.intendNow(removals, this);
            committedInside = removals;
        }
    }

    /** Removes what such a commit has outdated. The write itself still waits for the caller's transaction. */
    void afterMethod() {
        ChangeSet removals = committedInside;
        if (inner != null && removals != null) {
            try {
                inner.engine().remove(removals, true);
            } catch (StrictWriteException e) {
                logger.debug("The removals are queued, and a commit that has happened never fails", e);
            }
        }
    }

    /** Says that the method may lack some of its caller's thread-locals, so that its result is not to be stored. */
    void evictInsteadOfPut() {
        evictsInstead = true;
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
        Intent sent = intent;
        try {
            if (sent != null) {
                sent.await();
            }
        } catch (StrictWriteException e) {
            failed(e);
            Objects.requireNonNull(sent).neverFail();
        }
        since = System.nanoTime();
    }

    /** Tells the application's error handler, which throws unless the change is to be made all the same. */
    void failed(StrictWriteException failure) {
        plan.report(failure, errors, cache);
    }

    void withIntent(Consumer<Intent> action) {
        Intent sent = intent;
        if (sent != null) {
            action.accept(sent);
        }
    }

    /** Gives the puts among some changes their terms, and the time at which the method began. */
    void describe(ChangeSet changes) {
        changes.replacePuts(put -> {
            // Only now, like the key: the method may have given its argument an id.
            PolicyCall call = plan.applyPolicy(cache);
            ValueWrapper own = result;
            return (call == null || own == null ? put : put.on(call.termsOf(own.get()))).since(since);
        });
    }

    /** Returns the intent that a write of this cache follows. */
    Intent intentFor(SpringCache written) {
        Intent sent = intent;
        return sent != null && written == inner ? sent : written.engine().intend();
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
    public void clear() {
        write(cache::clear);
    }

    private void write(Runnable call) {
        unwritten = false;
        if (cache == inner) {
            Transactions.bind(call, current, this);
        } else {
            Transactions.follow(call, current, this);
        }
    }

    /** What is known of a write before its method runs. */
    interface Plan {

        /** Returns the changes, as far as they can be told. The value of a put plays no part. */
        ChangeSet changesAhead(Engine engine);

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
