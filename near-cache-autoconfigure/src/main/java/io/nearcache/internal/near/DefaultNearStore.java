package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.codec.Author;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.key.ScopedKey;
import io.nearcache.internal.codec.value.Value;
import java.time.Duration;
import java.util.List;
import java.util.Spliterators;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The store for every format and policy. Hits take no lock. Changes take one, which makes checking for a write and installing
 * one step; each follows a call to the cluster that takes a hundred times longer, so they seldom meet.
 */
final class DefaultNearStore implements NearStore {

    private final NearCacheSettings settings;
    private final KeyCodec keys;
    private final Format format;
    private final HeapShare heap;
    private final Expiry expiry;
    private final boolean serializeKeys;
    private final ReentrantLock lock = new ReentrantLock();

    private final AtomicLong evictions = new AtomicLong();
    private final AtomicLong expirations = new AtomicLong();

    /** Absent while nothing was installed since the last clear, so that an empty store is small and a clear atomic. */
    private volatile @Nullable Table table;

    private volatile Ledger ledger;
    private volatile LocalKeys localKeys = new LocalKeys();
    private volatile boolean closed;
    private volatile Cursor cursor = new Cursor(null);

    /** Not synchronized: a lost update only changes which cache gives up room. */
    private boolean used;

    DefaultNearStore(NearCacheSettings settings, KeyCodec keys, Format format, HeapShare heap) {
        this.settings = settings;
        this.keys = keys;
        this.format = format;
        this.heap = heap;
        this.expiry = new Expiry(settings.maxIdle());
        this.serializeKeys = settings.serializeKeys();
        this.ledger = new Ledger(format, heap, evictions);
        this.closed = settings.mode() == Mode.REMOTE_ONLY;
    }

    @Override
    public @Nullable Hit getDirect(Object key, long now, boolean trusted) {
        return serializeKeys ? null : hit(key, now, trusted, false);
    }

    @Override
    public @Nullable Hit get(Key key, long now, boolean trusted) {
        return hit(heldAs(key), now, trusted, true);
    }

    private @Nullable Hit hit(Object key, long now, boolean trusted, boolean evenIfDue) {
        Table table = this.table;
        if (table == null) {
            return null;
        }
        Copy copy = table.peek(key);
        if (copy == null || !(trusted || copy.provisional())) {
            return null;
        }
        if (!expiry.isLive(copy, now)) {
            expireWithoutWaiting(key, copy);
            return null;
        }
        if (!used) {
            used = true;
        }

        Guard guard = copy.guard();
        if (guard != null && (!guard.holds() || (!evenIfDue && guard.isDue(now)))) {
            return null;
        }
        expiry.recordUse(copy, now);
        table.recordUse(key, copy, now);
        return copy.encoded() ? decode(key, copy) : copy;
    }

    private @Nullable Hit decode(Object key, Copy copy) {
        try {
            return format.decode(copy);
        } catch (UnreadableException ex) {
            remove(key, copy);
            return null;
        }
    }

    @Override
    public boolean contains(Key key, long now, boolean trusted) {
        Copy copy = peek(heldAs(key));
        return copy != null && (trusted || copy.provisional()) && isServed(copy, now);
    }

    @Override
    public boolean containsLocal(Key key) {
        Copy copy = peek(heldAs(key));
        return copy != null && copy.local();
    }

    @Override
    public long expiresAt(Key key, long now) {
        Copy copy = peek(heldAs(key));
        return copy == null ? now : copy.expiresAt();
    }

    @Override
    public boolean install(
            Key key,
            BooleanSupplier unwritten,
            Value value,
            @Nullable Guard guard,
            long now,
            long expiresAt,
            boolean provisional) {
        if (closed || expiresAt - now <= 0) {
            return false;
        }
        boolean encoded = format.encodes(value);
        boolean local = key.isLocal() || value.isLocal();
        long facts = Copy.facts(expiresAt, provisional, encoded, local, Value.checksum(value.payload()));
        Object held = preferredForm(key);
        Object content = encoded ? format.keep(value) : value.object();
        if (encoded && content == null) {
            return false;
        }
        long keyBytes = heap.weighKey(key, held);
        long weight =
                keyBytes + heap.weighCopy(content, value.payload().length) + (guard == null ? 0 : guard.footprint());
        if (!heap.reserve(key, weight)) {
            format.release(content);
            return false;
        }
        lock.lock();
        try {
            if (!closed && unwritten.getAsBoolean()) {
                Table table = tableForInstall();
                ledger.booked((int) weight);
                removeOtherForm(key, held);
                if (key.isLocal()) {
                    addLocalKey(key, keyBytes, table);
                }
                table.put(held, content, guard, facts, (int) weight, now);
                expiry.schedule(facts, now);
                long other = table.bytesPerCopy() + key.bytes().length + (encoded ? 0L : value.payload().length);
                ledger.added(encoded ? format.sizeOf(content) : 0, other, table.size());
                return true;
            }
        } finally {
            lock.unlock();
        }
        heap.free(weight);
        format.release(content);
        return false;
    }

    @Override
    public void invalidate(Key key) {
        locked(() -> {
            localKeys.removeAll(key).forEach(local -> remove(local, peek(local)));
            Object held = preferredForm(key);
            remove(held, peek(held));
            removeOtherForm(key, held);
        });
    }

    @Override
    public void invalidateAll(Predicate<Key> test) {
        Table table;
        // An install that has passed its test is in the table once the lock is free.
        lock.lock();
        try {
            table = this.table;
        } finally {
            lock.unlock();
        }
        if (table != null) {
            table.iterator().forEachRemaining(entry -> {
                if (test.test(canonical(entry.getKey()))) {
                    remove(entry.getKey(), entry.getValue());
                }
            });
        }
    }

    @Override
    public void clear() {
        locked(() -> {
            Table old = table;
            table = null;
            ledger.close();
            ledger = new Ledger(format, heap, evictions);
            cursor = new Cursor(null);
            localKeys = new LocalKeys();
            if (old != null && format.isNative()) {
                old.iterator().forEachRemaining(entry -> old.remove(entry.getKey(), entry.getValue()));
            }
        });
    }

    @Override
    public void invalidateShared(Key key) {
        locked(() -> {
            Object held = heldAs(key);
            removeIfShared(held, peek(held));
        });
    }

    @Override
    public void clearShared() {

        Table table = this.table;
        if (table != null) {
            table.iterator().forEachRemaining(entry -> removeIfShared(entry.getKey(), entry.getValue()));
        }
    }

    @Override
    public void sweep(long now) {
        if (!localKeys.isEmpty()) {
            locked(() -> localKeys.prune(tableForInstall()));
        }
        expiry.sweep(() -> table, now, this::expire);
        format.trim();
    }

    @Override
    public void forEachKey(Consumer<Key> visitor) {
        Table table = this.table;
        if (table != null) {
            table.iterator().forEachRemaining(entry -> {
                if (!entry.getValue().local()) {
                    visitor.accept(canonical(entry.getKey()));
                }
            });
        }
    }

    @Override
    public Stream<Key> keys() {
        Table table = this.table;
        return table == null
                ? Stream.empty()
                : StreamSupport.stream(Spliterators.spliteratorUnknownSize(table.iterator(), 0), false)
                        .map(entry -> canonical(entry.getKey()));
    }

    @Override
    public @Nullable Held describe(Key key, long now, boolean trusted) {
        Copy copy = peek(heldAs(key));
        return copy == null
                ? null
                : new Held(
                        contains(key, now, trusted),
                        copy.local(),
                        copy.provisional(),
                        Duration.ofNanos(copy.expiresAt() - now),
                        copy.guard());
    }

    @Override
    public List<Sample> sample(int count, long now) {
        return cursor
                .next(count, copy -> !copy.provisional() && !copy.local() && isServed(copy, now))
                .entrySet()
                .stream()
                .<Sample>map(entry -> new CopySample(entry.getKey(), entry.getValue()))
                .toList();
    }

    @Override
    public long size() {
        Table table = this.table;
        return table == null ? 0 : table.size();
    }

    @Override
    public long memoryBytes() {
        return ledger.bytes(size());
    }

    @Override
    public long evictions() {
        return evictions.get();
    }

    @Override
    public long expirations() {
        return expirations.get();
    }

    @Override
    public void close() {
        closed = true;
        clear();
        format.close();
        heap.close();
    }

    /** Evicts a copy to free memory, and tells whether there was one. */
    boolean evictOne() {
        lock.lock();
        try {
            Table table = this.table;
            return table != null && table.evictOne();
        } finally {
            lock.unlock();
        }
    }

    /** Tells whether it has had a hit since it was last asked. */
    boolean wasUsed() {
        boolean was = used;
        used = false;
        return was;
    }

    private boolean isServed(Copy copy, long now) {
        Guard guard = copy.guard();
        return expiry.isLive(copy, now) && (guard == null || (guard.holds() && !guard.hasExpired(now)));
    }

    private void addLocalKey(Key key, long bytes, Table table) {
        // A table keeps the first of two equal keys, whose owner may yet change it.
        remove(key, peek(key));
        if (localKeys.outgrows(table, ledger.heapBytes())) {
            localKeys.prune(table);
        }
        localKeys.add(key, bytes);
    }

    private void removeIfShared(Object held, @Nullable Copy copy) {
        if (copy != null && !copy.local()) {
            remove(held, copy);
        }
    }

    private void locked(Runnable change) {
        lock.lock();
        try {
            change.run();
        } finally {
            lock.unlock();
        }
    }

    private Table tableForInstall() {
        Table table = this.table;
        if (table == null) {
            EvictionPolicy policy = settings.evictionPolicy();
            boolean counted = policy != EvictionPolicy.NONE && settings.maxSizePolicy() == MaxSizePolicy.ENTRY_COUNT;
            int maxSize = counted ? settings.evictionSize() : Integer.MAX_VALUE;
            table = policy == EvictionPolicy.TINY_LFU
                    ? new TinyLfuTable(maxSize, expiry.watchesIdleness(), ledger)
                    : new SampledTable(policy, maxSize, ledger);
            cursor = new Cursor(table);
            this.table = table;
        }
        return table;
    }

    /** All copies of a tenant share its name, which a hit then finds in the processor's cache. */
    private Object preferredForm(Key key) {
        Object direct = serializeKeys ? null : key.direct();
        String scope = direct == null ? null : key.scope();
        return direct == null ? key : scope == null ? direct : new ScopedKey(scope.intern(), direct);
    }

    /** A copy may have been installed before its key had a direct form. */
    private Object heldAs(Key key) {
        Object preferred = preferredForm(key);
        return preferred instanceof Key || peek(preferred) != null ? preferred : key;
    }

    private void removeOtherForm(Key key, Object held) {
        if (!(held instanceof Key)) {
            remove(key, peek(key));
        }
    }

    private Key canonical(Object held) {
        return held instanceof Key key ? key : keys.encode(held);
    }

    private @Nullable Copy peek(Object held) {
        Table table = this.table;
        return table == null ? null : table.peek(held);
    }

    private boolean remove(Object held, @Nullable Copy copy) {
        lock.lock();
        try {
            Table table = this.table;
            return copy != null && table != null && table.remove(held, copy);
        } finally {
            lock.unlock();
        }
    }

    private void expire(Object held, Copy copy) {
        if (remove(held, copy)) {
            expirations.incrementAndGet();
        }
    }

    /** If the lock is taken, the copy is left to the sweep or to the install that follows this miss. */
    private void expireWithoutWaiting(Object held, Copy copy) {
        if (lock.tryLock()) {
            try {
                expire(held, copy);
            } finally {
                lock.unlock();
            }
        }
    }

    private final class CopySample implements Sample {

        private final Object held;
        private final Copy copy;

        CopySample(Object held, Copy copy) {
            this.held = held;
            this.copy = copy;
        }

        @Override
        public Key key() {
            return canonical(held);
        }

        @Override
        public Author author() {
            return copy.author();
        }

        @Override
        public List<String> tags() {
            return copy.tags();
        }

        @Override
        public boolean matches(byte[] payload) {
            return copy.hasChecksum(Value.checksum(payload));
        }

        @Override
        public boolean drop(long now) {
            return remove(held, copy) && isServed(copy, now);
        }
    }
}
