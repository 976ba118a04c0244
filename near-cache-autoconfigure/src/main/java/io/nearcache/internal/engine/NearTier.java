package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.ReadSet;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.key.ScopedKey;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.coherence.RecentWrites;
import io.nearcache.internal.coherence.Trust;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.diagnosis.KeySample;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.near.Guard;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.log.Control;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The near copies of one cache, with the rules for when one may be served and how long it is kept. */
public final class NearTier {

    private final NearStore store;
    private final CacheLog log;
    private final RecentWrites recent;
    private final Trust trust;
    private final Clock clock;
    private final LongSupplier millis;
    private final KeyCodec keys;
    private final Values values;
    private final Counters counters;
    private final Diagnosis diagnosis;
    private final KeySample sample;
    private final LongAdder hitsByHand;
    private final InMemoryFormat format;
    private final boolean alwaysTrusted;
    private final boolean strict;
    private final Predicate<Key> needsNoCopy;
    private final long timeToLiveNanos;
    private final long maxIdleNanos;

    /** Takes, last, a test of whether this instance is the member that holds a key's entry. */
    public NearTier(
            NearStore store,
            NearCacheSettings settings,
            CacheLog log,
            Clock clock,
            KeyCodec keys,
            Values values,
            Counters counters,
            Predicate<Key> ownedHere) {
        this.store = store;
        this.log = log;
        this.recent = log.recent();
        this.trust = log.trust();
        this.clock = clock;
        this.millis = clock::millis;
        this.keys = keys;
        this.values = values;
        this.counters = counters;
        this.diagnosis = counters.diagnosis;
        this.sample = diagnosis.keys();
        this.hitsByHand = diagnosis.usageOf(null).nearHits;
        this.maxIdleNanos = Deadline.nanos(settings.maxIdle().isZero() ? Deadline.FOREVER : settings.maxIdle());
        this.format = settings.inMemoryFormat();
        this.alwaysTrusted = !settings.invalidateOnChange();
        this.strict = settings.consistency() == Consistency.STRICT;
        this.needsNoCopy = settings.cacheLocalEntries() ? key -> false : ownedHere;
        this.timeToLiveNanos =
                Deadline.nanos(settings.timeToLive().isZero() ? Deadline.FOREVER : settings.timeToLive());
    }

    /** The hit path, which counts its own hits. */
    @Nullable
    Hit fastHit(Object key, Expectation expectation) {
        if (!KeyCodec.mayBeDirect(key)) {
            return null;
        }
        long now = clock.nanos();
        Hit hit = store.getDirect(key, now, isTrusted(now));
        if (hit == null || (expectation != Expectation.ANY && !expectation.accepts(hit))) {
            return null;
        }
        (expectation == Expectation.ANY ? hitsByHand : diagnosis.usageOf(expectation.asker()).nearHits).increment();
        sample.offer(key, now);
        ReadSet reads = ReadSet.current();
        if (reads != null) {
            noteRead(key, hit, reads);
        }
        return hit;
    }

    @Nullable
    Hit hit(Key key) {
        Hit hit = lastValue(key);
        Guard guard = hit == null ? null : hit.guard();
        return guard != null && guard.hasExpired(clock.nanos()) ? null : hit;
    }

    /** Also returns a copy that has expired, and is kept to answer for an exception. */
    @Nullable
    Hit lastValue(Key key) {
        long now = clock.nanos();
        return store.get(key, now, isTrusted(now));
    }

    public boolean contains(Key key) {
        long now = clock.nanos();
        return store.contains(key, now, isTrusted(now));
    }

    /** Tells whether the key has a value that the map knows nothing of. */
    boolean containsLocal(Key key) {
        return isLocal(key) && contains(key);
    }

    /** Tells whether the key's copy, live or not, is a local one. */
    boolean isLocal(Key key) {
        return store.containsLocal(key);
    }

    Iterator<Key> localKeys() {
        return store.keys().filter(store::containsLocal).iterator();
    }

    boolean isEmpty() {
        return store.size() == 0;
    }

    /**
     * Tells whether anything may be served or stored now, which only a strict or bypassed cache ever denies.
     *
     * @param mayWait whether this thread may wait for a heartbeat, as the first read has to
     */
    boolean admits(boolean mayWait) {
        if (strict && mayWait && !trust.isFresh(clock.nanos())) {
            log.awaitTrust();
        }
        return !isBypassed() && (!strict || trust.isFresh(clock.nanos()));
    }

    boolean isBypassed() {
        return log.control().bypassed();
    }

    /** Returns the time that an entry has left under an operator's limit, which binds a successor that holds part of it. */
    Duration limitOf(@Nullable Hit updated) {
        Guard guard = updated == null ? null : updated.guard();
        return guard == null || log.control().lifetimeMillis() == 0
                ? Deadline.FOREVER
                : Duration.ofMillis(guard.provenance().expiresAt() - clock.millis());
    }

    /** Offers the sample a read that the hit path has not served. */
    void sample(Key key) {
        sample.offer(key, ThreadLocalRandom.current().nextLong());
    }

    /** Only a copy's own tags tell that one of them has ended it, if it is local or another load has taken its entry over. */
    MissReason whyMissing(Key key) {
        NearStore.Held copy = store.describe(key, clock.nanos(), true);
        if (copy != null
                && !copy.endedTags().isEmpty()
                && (copy.local() || diagnosis.history().whyMissing(key) == MissReason.NO_ROOM)) {
            diagnosis.history().ended(key, copy.endedTags());
        }
        return diagnosis.history().whyMissing(key);
    }

    /** Adds a lookup to what some work has read. A miss counts only if that is tracked. */
    void noteRead(Object key, @Nullable Hit hit, @Nullable ReadSet reads) {
        if (reads == null) {
            return;
        }
        if (key instanceof Key known ? known.scope() != null : key instanceof ScopedKey) {
            reads.readOfTenant(log.cache());
        }
        List<String> tags = hit == null ? List.of() : hit.tags();
        if (hit != null) {
            reads.add(log.cache(), key);
            tags.forEach(tag -> reads.add(Dependency.TAGS, tag));
        }
        if (reads.isTracked()) {
            Key encoded = key instanceof Key known ? known : keys.encode(key);
            reads.dependOn(Dependency.nameOf(log.cache(), encoded));
            tags.forEach(reads::dependOn);
            if (hit != null) {
                reads.expireBy(expiryOf(encoded, hit));
            }
        }
    }

    /** A copy that knows nothing of its entry, or has none, expires no later than that would. */
    private long expiryOf(Key key, Hit hit) {
        Guard guard = hit.guard();
        long ofEntry = guard == null ? Lifespan.NEVER : guard.provenance().expiresAt();
        long now = clock.nanos();
        return guard != null && !isLocal(key)
                ? ofEntry
                : Math.min(ofEntry, clock.millis() + TimeUnit.NANOSECONDS.toMillis(store.expiresAt(key, now) - now));
    }

    /** Returns a value for one more caller, shared or copied as the in-memory format says. */
    Hit handOut(Value value, Lifespan span, @Nullable List<Tag> tags) {
        return hitOf(isByReference(value) ? value.object() : values.copy(value.payload()), span, tags);
    }

    Hit hitOf(@Nullable Object value, Lifespan span, @Nullable List<Tag> tags) {
        return Hit.of(value, new Guard(tags, 0, 0, provenanceOf(span)));
    }

    /** Returns the time that a copy counts from if its entry is fetched or stored now. If that is about to go, none will do. */
    long stamp(Key key, RecentWrites.@Nullable Open except) {
        long now = System.nanoTime();
        return recent.isChanging(key, except) ? now - Deadline.FOREVER.toNanos() : now;
    }

    /** Tells whether no change of the key is known to have been made since a time. */
    boolean isUnchanged(Key key, long since) {
        return recent.allowsCopy(key, since, true, null);
    }

    long now() {
        return clock.nanos();
    }

    /** Keeps a copy of an entry that was fetched, and tells whether it did. */
    boolean keep(Key key, long stamp, Value value, Lifespan span, @Nullable List<Tag> tags, Expectation expectation) {
        Draft fetched = new Draft(key, value, Terms.DEFAULT, span, null);
        fetched.tags = tags;
        fetched.keepsAge = expectation.needsAge();
        return keep(fetched, stamp, null);
    }

    /**
     * Keeps a copy, unless its key was written since a time, for no longer than its entry lives or would live. Tells whether it did.
     *
     * @param loadedAt the reading of the clock from which a provisional copy may be served for {@code max-staleness}
     */
    boolean keep(Draft draft, long since, @Nullable Long loadedAt) {
        Key key = draft.key;
        Lifespan span = draft.span;
        boolean provisional = loadedAt != null;
        boolean local = key.isLocal() || draft.value.isLocal();
        Control control = log.control();
        // A change of the control drops all copies, after it is made.
        BooleanSupplier unwritten = () -> recent.allowsCopy(key, since, provisional, draft.write)
                && log.control().equals(control);
        if (!provisional && !local && recent.allowsCopy(key, since, false, draft.write)) {
            diagnosis.held(key, draft.value.payload().length, span.expiresAt());
        }
        if (control.bypassed() || (provisional ? strict || contains(key) : !local && needsNoCopy.test(key))) {
            return false;
        }
        long now = clock.nanos();
        long fresh = Math.min(
                nanosUntil(control.limit(span.writtenAt(), span.expiresAt())),
                span.own() && local ? Long.MAX_VALUE : timeToLiveNanos);
        long life = fresh + (span.staleUntil() == 0 ? 0 : nanosUntil(span.staleUntil()) - nanosUntil(span.expiresAt()));
        if (loadedAt != null) {
            life = Math.min(life, trust.maxStalenessNanos() - (now - loadedAt));
        }
        Guard guard = needsGuard(draft)
                ? new Guard(draft.tags, now + nanosUntil(span.dueAt()), now + fresh, provenanceOf(span))
                : null;
        boolean kept = (guard == null || guard.holds())
                && store.install(key, unwritten, draft.value, guard, now, now + life, provisional);
        if (kept && local && !provisional) {
            (key.isLocal() ? counters.localKeys : counters.localValues).increment();
            diagnosis.held(key, 0, clock.millis() + TimeUnit.NANOSECONDS.toMillis(Math.min(fresh, maxIdleNanos)));
        }
        return kept;
    }

    /** Tells whether a write after this moment would have overtaken a load by now, or is still within the bound. */
    boolean isFreshEnough(long loadStartedAt) {
        long now = clock.nanos();
        return trust.isFresh(now) || (!strict && now - loadStartedAt < trust.maxStalenessNanos());
    }

    /** Drops the copies that a change reaches. */
    void forget(Change change) {
        if (change instanceof Change.OfKey ofKey) {
            store.invalidate(ofKey.key());
        } else if (change instanceof Change.Matching) {
            store.invalidateAll(change::reaches);
        } else {
            store.clear();
        }
    }

    /** Does the same for news of the map, which says nothing of local copies. */
    void forgetShared(Change change) {
        if (change instanceof Change.OfKey ofKey) {
            store.invalidateShared(ofKey.key());
        } else {
            store.clearShared();
        }
    }

    /** A generic value that is shared by reference has one too, so that its type arguments are checked only once. */
    private boolean needsGuard(Draft draft) {
        Author author = draft.span.author();
        Object value = draft.value.object();
        return !draft.span.isPlain()
                || draft.tags != null
                || draft.keepsAge
                || !author.isKnown()
                || author.hasPolicy()
                || (isByReference(draft.value)
                        && value != null
                        && value.getClass().getTypeParameters().length > 0);
    }

    private boolean isByReference(Value value) {
        return value.isLocal()
                || format == InMemoryFormat.OBJECT
                || (format == InMemoryFormat.AUTO && value.immutable());
    }

    private Guard.Provenance provenanceOf(Lifespan span) {
        return new Guard.Provenance(span.author(), span.writtenAt(), span.expiresAt(), millis);
    }

    // Less the millisecond that the wall clock may have cut off.
    private long nanosUntil(long time) {
        return Math.min(TimeUnit.MILLISECONDS.toNanos(time - clock.millis() - 1), Deadline.FOREVER.toNanos());
    }

    boolean isTrusted(long now) {
        return alwaysTrusted || trust.allowsHits(now);
    }
}
