package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.near.Hit;
import io.nearcache.internal.remote.entry.EntryState;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The entries of one cache, by the application's keys. All that asks the cluster throws {@link UnavailableException}. */
final class SlotStore {

    private final Engine engine;
    private final AtomicPath path;
    private final long limitMillis;

    SlotStore(Engine engine) {
        this.engine = engine;
        this.path = engine.atomic();
        this.limitMillis =
                TimeUnit.NANOSECONDS.toMillis(Deadline.nanos(engine.settings().configuredRemoteTimeToLive()));
    }

    <K> Address<K> addressOf(K key) {
        Key encoded = path.encodeKey(key);
        return encoded.isLocal()
                ? new Address<>(key, path.encodeKey(Bucket.nameOf(key, encoded)), true)
                : new Address<>(key, encoded, false);
    }

    /** Returns what a slot stores, or throws {@link UncacheableException}. */
    Value encode(Address<?> address, Object value) {
        return path.encode(address.key(), address.entry(), value);
    }

    @Nullable
    Object nearValue(Address<?> address) {
        Hit hit = path.nearHit(address.entry());
        return hit == null ? null : valueIn(hit.get(), address);
    }

    boolean isBypassed() {
        return engine.inspection().isBypassed();
    }

    boolean hasNearCopy(Address<?> address) {
        return !address.inBucket() && engine.hasNearCopy(address.entry());
    }

    /** Reads keys in one call and keeps near copies. The result is in their order. */
    <K> List<Read<K>> fetch(List<Address<K>> addresses) {
        Map<Key, AtomicPath.Fetched> fetched = new HashMap<>();
        path.fetch(addresses.stream().map(Address::entry).distinct().toList())
                .forEach(one -> fetched.put(one.state().key(), one));
        List<Read<K>> reads = new ArrayList<>(addresses.size());
        for (Address<K> address : addresses) {
            AtomicPath.Fetched one = requireNonNull(fetched.get(address.entry()));
            reads.add(new Read<>(address, slotOf(address, one.state()), valueIn(one.value(), address)));
        }
        return reads;
    }

    /** Returns a slot that cannot create an entry. */
    Slot read(Address<?> address) {
        return slotOf(address, path.read(address.entry()));
    }

    /** Returns a slot that has to be changed or released. */
    Slot readToWrite(Address<?> address) {
        return slotOf(address, path.readToWrite(address.entry()));
    }

    /** Does the same before a load. */
    Slot readToLoad(Address<?> address) {
        return slotOf(address, path.readToLoad(address.entry()));
    }

    void release(Slot slot) {
        path.release(slot.state());
    }

    /** Returns the live and expired slots of one entry. */
    List<Slot> slotsAt(Key entry) {
        return slotsOf(path.read(entry));
    }

    /** Returns the live and expired slots of all entries, which are fetched in pages. */
    Iterator<Slot> scan() {
        return scan(valueless -> {});
    }

    /** Does the same, and ends the loads that it comes to. The locks stay. */
    Iterator<Slot> scanAndEndLoads() {
        return scan(valueless -> {
            if (!valueless.isExclusive()) {
                evictEventually(valueless.key());
            }
        });
    }

    private Iterator<Slot> scan(Consumer<EntryState> onValueless) {
        Iterator<EntryState> states = path.scan();
        return new Iterator<>() {
            private Iterator<Slot> current = Collections.emptyIterator();

            @Override
            public boolean hasNext() {
                while (!current.hasNext() && states.hasNext()) {
                    EntryState state = states.next();
                    current = slotsOf(state).iterator();
                    if (!current.hasNext()) {
                        onValueless.accept(state);
                    }
                }
                return current.hasNext();
            }

            @Override
            public Slot next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return current.next();
            }
        };
    }

    /** Removes an entry whatever it holds: on this instance at once, and in the cluster as soon as that answers. */
    void evictEventually(Key entry) {
        engine.write(ChangeSet.of(new Change.Evict(entry)));
    }

    void clear() {
        engine.write(ChangeSet.of(new Change.Clear()));
    }

    private @Nullable Object valueIn(@Nullable Object content, Address<?> address) {
        return content != null && address.inBucket() ? Bucket.find(content, address.key(), path.now()) : content;
    }

    private Slot slotOf(Address<?> address, EntryState state) {
        return address.inBucket()
                ? new Bucket.Row(path, state, rowsIfReadable(state), address.key(), limitMillis)
                : new PlainSlot(path, state);
    }

    private List<Slot> slotsOf(EntryState state) {
        if (!state.isLive() && !state.isExpired()) {
            return List.of();
        }
        Slot plain = new PlainSlot(path, state);
        Object[][] rows = Bucket.isName(plain.keyIfReadable()) ? rowsIfReadable(state) : null;
        return rows == null
                ? List.of(plain)
                : Arrays.stream(rows)
                        .<Slot>map(row -> new Bucket.Row(path, state, rows, row[0], limitMillis))
                        .toList();
    }

    private Object @Nullable [][] rowsIfReadable(EntryState state) {
        try {
            return Bucket.rowsOf(path, state);
        } catch (UnreadableException e) {
            return null;
        }
    }

    /** A slot, and its value if that is live and readable. */
    record Read<K>(Address<K> address, Slot slot, @Nullable Object value) {}
}
