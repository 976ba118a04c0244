package io.nearcache.internal.hibernate;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Uncommitted;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Write;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What one transaction has changed and loaded. Its changes are announced ahead of its commit, and its loads stored after it. */
final class PendingCommit {

    // A batch job may load and write any number of rows in one transaction.
    private static final int MAX_CHANGES = 100_000;
    private static final int MAX_VALUES = 10_000;
    private static final long MAX_BYTES =
            Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 64);

    private final Map<Engine, OfCache> byCache = new ConcurrentHashMap<>(4);
    private final Set<Write> mayRefuse = new HashSet<>(0);
    private int values;
    private long bytes;
    private volatile boolean announced;
    private volatile boolean ended;
    private volatile @Nullable Runnable stopHiding;

    boolean hasChanged(Engine cache) {
        OfCache own = byCache.get(cache);
        return own != null && !own.changes.isEmpty();
    }

    boolean hasChanged(Engine cache, Key key) {
        OfCache own = byCache.get(cache);
        return own != null && own.changes.lastOf(key) != null;
    }

    boolean isAnnounced() {
        return announced;
    }

    boolean hasRoom() {
        return values < MAX_VALUES && bytes < MAX_BYTES;
    }

    /** Keeps this thread from the tracked results that its changes will end. */
    void hideFromThisThread() {
        if (stopHiding == null) {
            stopHiding = Uncommitted.add(names -> byCache.entrySet().stream()
                    .anyMatch(own -> own.getValue().changes.endsAny(own.getKey().name(), names)));
        }
    }

    void change(Engine cache, ChangeSet changes, boolean mayFail) {
        OfCache own = of(cache);
        if (mayFail) {
            mayRefuse.add(own.write);
        }
        ChangeSet news = ChangeSet.of(changes.toList().stream()
                .filter(change -> !(change instanceof Change.OfKey ofKey && own.changes.sweeps(ofKey.key())))
                .toArray(Change[]::new));
        if (own.changes.addAll(news).size() > MAX_CHANGES) {
            cache.reportOverflow();
            news = ChangeSet.of(new Change.Clear());
            own.changes.addAll(news);
        }
        if (announced && !news.isEmpty()) {
            await(own.write.plan(news, true));
        }
    }

    /** Takes a value that is to replace the cached one on all instances, and tells whether it did more than evict. */
    boolean replace(Engine cache, ChangeSet changes) {
        boolean fits = hasRoom();
        change(cache, changes.replacePuts(put -> fits ? weigh(put) : put.asRemoval()), false);
        return fits;
    }

    /** Takes a value that was loaded, and tells whether it can be cached. */
    boolean fill(Engine cache, ChangeSet changes) {
        for (Change change : changes.toList()) {
            if (change instanceof Change.Put put) {
                return of(cache).fills.add(weigh(put));
            }
        }
        return false;
    }

    /** All records are sent before any is waited for, so that they take one round trip. */
    void announce() {
        if (!announced && !ended) {
            announced = true;
            List<OfCache> changed = byCache.values().stream()
                    .filter(own -> !own.changes.isEmpty())
                    .toList();
            changed.forEach(own -> own.write.plan(own.changes, true));
            changed.forEach(own -> await(own.write));
        }
    }

    void stopRenewing() {
        byCache.values().forEach(own -> own.write.renew(false));
    }

    /** A commit that reports a failure may have been made, so its changes are evicted all the same. They also keep its own loads out. */
    void end(boolean committed) {
        ended = true;
        for (OfCache own : byCache.values()) {
            if (!own.changes.isEmpty()) {
                own.write.neverFail().make(committed ? own.changes : own.changes.replacePuts(Change::asRemoval));
            }
        }
        Optional.ofNullable(stopHiding).ifPresent(Runnable::run);
        if (committed) {
            byCache.forEach((cache, own) -> cache.fill(own.fills));
        }
    }

    private void await(Write write) {
        (mayRefuse.contains(write) ? write : write.neverFail()).await();
    }

    private Change.Put weigh(Change.Put put) {
        values++;
        bytes += put.value().payload().length;
        return put;
    }

    private OfCache of(Engine cache) {
        return byCache.computeIfAbsent(
                cache, unused -> new OfCache(cache.newWrite(), new ChangeSet(), new ArrayList<>()));
    }

    private record OfCache(Write write, ChangeSet changes, List<Change.Put> fills) {}
}
