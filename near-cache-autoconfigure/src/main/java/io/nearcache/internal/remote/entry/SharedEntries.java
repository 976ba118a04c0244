package io.nearcache.internal.remote.entry;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.diagnosis.Explanation.Shared;
import io.nearcache.internal.diagnosis.History;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.remote.entry.Envelope.Kind;
import io.nearcache.internal.remote.entry.Lookup.Found;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.log.Control;
import io.nearcache.internal.remote.map.Lifetimes;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The remote tier of one cache, and the lease protocol that guards it.
 *
 * <p>A value gets into the map in one way: {@code replace(key, lease, value)}. The lease was put there before the value
 * was loaded, and every write removes or overwrites it. So a value that was loaded before a write cannot be stored after
 * it, however late its call arrives, and no writer ever waits for a loader. A value's own bytes can serve as a lease.
 */
public final class SharedEntries {

    private final RemoteMap map;
    private final EntryMap entries;
    private final Values values;
    private final Envelopes envelopes;
    private final History history;
    private final Consumer<UnreadableException> onUnreadable;

    public SharedEntries(
            RemoteMap map,
            Lifetimes lifetimes,
            Values values,
            Clock clock,
            NearCacheManagerSettings settings,
            NearCacheSettings cache,
            String version,
            Supplier<Control> control,
            History history,
            Consumer<UnreadableException> onUnreadable) {
        this.history = history;
        this.map = map;

        this.values = values;
        this.envelopes = new Envelopes(clock, settings, cache, version, control);
        this.entries = new EntryMap(map, envelopes, lifetimes);
        this.onUnreadable = onUnreadable;
    }

    /**
     * Asks for the value of a key or else, in the same round trip, for a lease.
     *
     * @param inDoubt gets a lease whose call had no answer, and which the map may hold all the same
     */
    public LeaseRequest request(Key key, Wanted wanted, Deadline deadline, Consumer<Lease> inDoubt) {
        return new LeaseRequest(
                        entries,
                        (stored, envelope) -> open(key, stored, envelope, false),
                        key,
                        wanted,
                        deadline,
                        inDoubt)
                .start();
    }

    /**
     * Returns the values among these keys, in one call.
     *
     * @param evenIfStale whether those count that have expired, and are kept to answer for an exception
     */
    public Map<Key, Found> readAll(Collection<Key> keys, boolean evenIfStale, Deadline deadline) {
        Map<Key, Found> found = new HashMap<>();
        BiConsumer<Key, @Nullable Object> add = (key, stored) -> found.compute(
                key, (unused, none) -> stored == null ? null : open(key, stored, Envelope.decode(stored), evenIfStale));
        if (keys.size() > 1) {
            map.getAll(keys, deadline).forEach(add);
        } else {
            keys.forEach(key -> add.accept(key, map.get(key, deadline)));
        }
        return found;
    }

    /** Ends a lease by storing a value. The reply tells whether it still held. A local value only takes the lease away. */
    public Reply beginFill(Lease lease, Value value, Lifespan span, long token, Deadline deadline) {
        return value.isLocal()
                ? Reply.of(lease.remove(deadline))
                : store(lease, value.payload(), span, token, deadline);
    }

    /** Returns a token as an entry of this span would hold it. */
    public static long newToken(Lifespan span) {
        return Envelope.marked(Envelopes.newToken(), span);
    }

    /** Stores a cached null under the {@linkplain Lease#token token} of a lease, or of the entry that it prolongs. */
    public Reply beginKeepToken(Lease lease, long expiresAt, Deadline deadline) {
        return store(lease, Envelopes.NO_PAYLOAD, Lifespan.until(expiresAt), lease.token(), deadline);
    }

    /** Stores a value with no lease, which is safe only for a key that never has another one. */
    public void putConstant(Key key, Value value, Lifespan span, Deadline deadline) {
        long lifeMillis = span.keptUntil() == Lifespan.NEVER
                ? RemoteMap.UNLIMITED
                : Math.max(0, span.keptUntil() - envelopes.now());
        map.beginSet(key, envelopes.newValue(value.payload(), span, Envelopes.newToken()), lifeMillis, deadline)
                .await();
    }

    /** Deletes an entry, and tells whether it was a live value. */
    public boolean remove(Key key, Deadline deadline) {
        return envelopes.isLiveValue(Envelope.decode(map.remove(key, deadline)));
    }

    /** Tells whether a lease is a live value other than this one. */
    public boolean holdsOther(Lease lease, Value value) {
        Envelope present = lease.envelope();
        return envelopes.isLiveValue(present) && !Arrays.equals(present.payload, value.payload());
    }

    public boolean isEmpty(Deadline deadline) {
        return map.isEmpty(deadline);
    }

    /** Shows a visitor the keys of all entries and leases, a page at a time. */
    public void forEachKey(KeyCodec keys, Consumer<List<Key>> visitor) {
        map.forEachKey(keys, visitor);
    }

    /** Returns what the map holds for a key, if anything. It changes and counts nothing. */
    public @Nullable Stored describe(Key key, Deadline deadline) {
        Object stored = map.get(key, deadline);
        Envelope envelope = Envelope.decode(stored);
        if (envelope == null) {
            return stored == null ? null : new Stored(Shared.UNREADABLE, false, Lifespan.until(0), 0);
        }
        Shared state = envelope.kind != Kind.VALUE
                ? Shared.LOADING
                : !envelopes.isValueOfThisVersion(envelope)
                        ? Shared.OTHER_VERSION
                        : !envelopes.isLiveValue(envelope)
                                ? Shared.EXPIRED
                                : isReadable(envelope) ? Shared.LIVE : Shared.UNREADABLE;
        return new Stored(state, envelope.kind == Kind.VALUE, envelopes.spanOf(envelope), envelope.payload.length);
    }

    /** Shows the visitor, until it returns false, the key of each live value that was written at or after a time. */
    public void scanKeys(long writtenSince, Predicate<byte[]> visitor) {
        map.scan((key, stored) -> {
            Envelope envelope = Envelope.decode(stored);
            return envelope == null
                    || !envelopes.isLiveValue(envelope)
                    || envelope.writtenAt < writtenSince
                    || visitor.test(key);
        });
    }

    /**
     * Tells whether the map contradicts a near copy: it has no entry, or a readable value with another payload. A lease or
     * an unreadable entry proves nothing, nor does the value of another policy, since a reader that expects something else may have taken the entry over.
     */
    public boolean contradicts(Key key, Author author, Predicate<byte[]> isSamePayload, Deadline deadline) {
        Object stored = map.get(key, deadline);
        Envelope envelope = Envelope.decode(stored);
        if (envelope == null
                || !envelopes.isLiveValue(envelope)
                || isSamePayload.test(envelope.payload)
                || ((author.hasPolicy() || envelope.span.author().hasPolicy())
                        && !author.equals(envelope.span.author()))) {
            return stored == null;
        }
        return isReadable(envelope);
    }

    private boolean isReadable(Envelope envelope) {
        try {
            values.decode(envelope.payload);
            return true;
        } catch (UnreadableException e) {
            return false;
        }
    }

    private @Nullable Found open(Key key, Object stored, @Nullable Envelope envelope, boolean evenIfStale) {
        try {
            if (envelope == null) {
                throw new UnreadableException("it is damaged, foreign, or of a newer format", null);
            }
            if (!(evenIfStale ? envelopes.isKeptValue(envelope) : envelopes.isLiveValue(envelope))) {
                if (envelope.kind == Kind.VALUE) {
                    history.unusable(
                            key,
                            envelopes.isValueOfThisVersion(envelope) ? MissReason.EXPIRED : MissReason.OTHER_VERSION);
                }
                return null;
            }
            Lease asLease = new Lease(entries, key, Kind.VALUE, (byte[]) stored, false);
            return new Found(values.decode(envelope.payload), envelopes.spanOf(envelope), asLease);
        } catch (UnreadableException e) {
            history.unusable(key, MissReason.OTHER_VERSION);
            onUnreadable.accept(e);
            return null;
        }
    }

    private Reply store(Lease lease, byte[] payload, Lifespan span, long token, Deadline deadline) {
        Reply replaced = lease.beginEnd(envelopes.newValue(payload, span, token), deadline);
        return () -> entries.scheduleExpiry(replaced.await(), lease.key, span, deadline);
    }

    /** An entry without its value, but for the size of that. */
    public record Stored(Shared state, boolean isValue, Lifespan span, int bytes) {}
}
