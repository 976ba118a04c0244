package io.nearcache.internal.http.storage;

import io.nearcache.http.StorageMode;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.engine.Engines;
import io.nearcache.internal.engine.Purpose;
import io.nearcache.internal.http.HttpCacheSettings;
import io.nearcache.internal.http.HttpCaches;
import io.nearcache.internal.http.protocol.Body;
import io.nearcache.internal.http.protocol.CacheRequest;
import io.nearcache.internal.http.protocol.StoredResponse;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.util.unit.DataSize;

/** The entries of URLs, in an ordinary cache of the manager. Whoever takes a body out of an entry removes its parts. */
public final class ResponseStore implements AutoCloseable {

    /** How long it is remembered that callers have nothing to wait for. */
    static final Duration PASS_TIME = Duration.ofMinutes(1);

    private static final Log log = LogFactory.getLog(ResponseStore.class);

    /** What an entry may need besides its whole bodies. */
    private static final long HEAD_ROOM = DataSize.ofKilobytes(256).toBytes();

    private static final int UPDATE_ATTEMPTS = 4;

    private final Engine responses;
    private final Engine turns;
    private final AtomicBoolean warned = new AtomicBoolean();
    private final BodyStore bodies;
    private final InstantSource clock;
    private final Duration leaseTime;
    private final ScheduledThreadPoolExecutor timer;

    public ResponseStore(Engines manager, HttpCacheSettings settings, InstantSource clock) {
        List<String> mapNames = new ArrayList<>();
        Function<String, Engine> caches = role -> {
            Engine cache = manager.engine(HttpCaches.name(settings.mode(), settings.partitionSize(), role));
            mapNames.add(cache.mapName());
            return cache;
        };
        long maxValue = manager.getSettings().maxValueSize().toBytes();
        this.responses = caches.apply(HttpCaches.RESPONSES);
        this.bodies = settings.mode() == StorageMode.DIVIDED
                ? new DividedBodies(caches.apply(HttpCaches.PARTS), settings.partitionSize(), settings.maxBodySize())
                : new WholeBodies(Math.min(settings.maxBodySize(), maxValue - Math.min(HEAD_ROOM, maxValue / 2)));
        this.turns = caches.apply(HttpCaches.TURNS);
        this.clock = clock;
        this.leaseTime = manager.getSettings().leaseTime();
        CustomizableThreadFactory threads = new CustomizableThreadFactory("near-cache-http-");
        threads.setDaemon(true);
        this.timer = new ScheduledThreadPoolExecutor(1, threads);
        timer.setRemoveOnCancelPolicy(true);
        log.info("HTTP responses with a body of up to " + bodies.maxSize() + " bytes are cached in the Hazelcast maps "
                + String.join(", ", mapNames));
    }

    public BodyStore bodies() {
        return bodies;
    }

    public Scopes scopes() {
        return responses.scopes();
    }

    public void tenantChanged() {
        if (!warned.getAndSet(true)) {
            log.warn(
                    "An HTTP response is not cached, since its tenant was changed behind the cache. Set the tenant in a"
                            + " servlet filter, and not in an interceptor or a handler. This is logged once");
        }
    }

    boolean tracksReads() {
        return responses.settings().trackReads();
    }

    public long now() {
        return clock.millis();
    }

    /** Finds the entry of a URL, waits for the request that is fetching it, or makes this request that one. */
    public Ticket claim(CacheRequest request) {
        Claim claim = new Claim(responses, request.key(), Purpose.EXCLUSIVE_LOAD);
        if (claim.value() == null) {
            return Ticket.toCreate(this, request, claim);
        }
        UrlEntry entry = EntryFormat.decode(claim.value());
        claim.close();
        return entry != null
                ? Ticket.toUpdate(this, request, entry)
                : Ticket.toCreate(this, request, new Claim(responses, request.key(), Purpose.UPDATE));
    }

    /** Finds the entry of a URL for a request that will not create one, and so waits for nobody. */
    public Ticket find(CacheRequest request) {
        return Ticket.toUpdate(this, request, EntryFormat.decode(Claim.read(responses, request.key())));
    }

    /** Reads past the near tier, which may not yet have heard of what another instance just stored. */
    @Nullable
    public UrlEntry readShared(Object key) {
        try (Claim claim = new Claim(responses, key, Purpose.UPDATE)) {
            return EntryFormat.decode(claim.value());
        }
    }

    /** Waits until another request has had this turn, and returns {@code null}; or else gives it to this one. */
    @Nullable
    Claim takeTurn(String name) {
        Claim claim = new Claim(turns, name, Purpose.EXCLUSIVE_LOAD);
        if (claim.value() == null) {
            return claim;
        }
        claim.close();
        return null;
    }

    /** Stores an entry under a claim, which it ends. */
    boolean write(Claim claim, UrlEntry entry) {
        long now = now();
        long keepUntil = entry.responses().stream()
                .mapToLong(StoredResponse::keepUntil)
                .max()
                .orElse(now);
        try (claim) {
            return claim.store(
                    EntryFormat.encode(entry), keepUntil > now ? Duration.ofMillis(keepUntil - now) : PASS_TIME);
        }
    }

    /** Changes an entry, unless it has been invalidated or the change returns it as it is. Tells whether it did. */
    boolean update(Object key, long lineage, @Nullable ReadSet reads, UnaryOperator<UrlEntry> change) {
        for (int attempt = 0; attempt < UPDATE_ATTEMPTS; attempt++) {
            try (Claim claim = new Claim(responses, key, Purpose.UPDATE)) {
                UrlEntry before = EntryFormat.decode(claim.value());
                if (before == null || before.lineage() != lineage) {
                    return false;
                }
                UrlEntry after = change.apply(before);
                if (after.equals(before)) {
                    return false;
                }
                if (write(claim.reading(reads), after)) {
                    before.parts().stream()
                            .filter(parts -> !after.parts().contains(parts))
                            .forEach(bodies::remove);
                    return true;
                }
            }
        }
        return false;
    }

    /** Removes all that is stored for a URL, on every instance, and refuses what is being fetched for it. */
    public void invalidate(Object key) {
        evict(key, bodies instanceof DividedBodies ? readShared(key) : null);
    }

    /** Cleans up after a body that turned out to lack a part, unless it has already been replaced. */
    public void discard(Object key, Body broken) {
        UrlEntry entry = readShared(key);
        if (entry != null
                && entry.responses().stream()
                        .anyMatch(response -> response.body().equals(broken))) {
            evict(key, entry);
        } else {
            bodies.remove(broken);
        }
    }

    private void evict(Object key, @Nullable UrlEntry entry) {
        responses.write(responses.toEvict(key));
        if (entry != null) {
            entry.parts().forEach(bodies::remove);
        }
    }

    Future<?> afterLeaseTime(Runnable task) {
        try {
            return timer.schedule(task, leaseTime.toMillis(), TimeUnit.MILLISECONDS);
        } catch (RejectedExecutionException e) {
            // A request has outlasted the filter, and the manager is about to give up its leases.
            return CompletableFuture.completedFuture(null);
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
