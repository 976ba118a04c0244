package io.nearcache.internal.near;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.EvictionPolicy;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import io.nearcache.internal.codec.Key;
import io.nearcache.internal.codec.KeyCodec;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.Value;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;

/**
 * The store for every format and policy. Hits take no lock. Changes take one, which makes checking a stamp and installing
 * one step; each follows a call to the cluster that takes a hundred times longer, so they seldom meet.
 */
final class DefaultNearStore implements NearStore {

    private final NearCacheSettings settings;
    private final KeyCodec keys;
    private final Format format;
    private final Expiry expiry;
    private final boolean serializeKeys;
    private final ReentrantLock lock = new ReentrantLock();
    private final Stamps stamps = new Stamps();
    private final AtomicLong evictions = new AtomicLong();
    private final AtomicLong expirations = new AtomicLong();

    /** Absent while nothing was installed since the last clear, so that an empty store is small and a clear atomic. */
    private volatile @Nullable Table table;

    private volatile Ledger ledger;
    private volatile boolean closed;
    private volatile Cursor cursor = new Cursor(null);

    DefaultNearStore(NearCacheSettings settings, KeyCodec keys, Format format) {
        this.settings = settings;
        this.keys = keys;
        this.format = format;
        this.expiry = new Expiry(settings.maxIdle());
        this.serializeKeys = settings.serializeKeys();
        this.ledger = new Ledger(format, evictions);
        this.closed = settings.mode() == Mode.REMOTE_ONLY;
    }

    @Override
    public @Nullable ValueWrapper getDirect(Object key, long now, boolean trusted) {
        return serializeKeys ? null : hit(key, now, trusted);
    }

    @Override
    public @Nullable ValueWrapper get(Key key, long now, boolean trusted) {
        return hit(heldAs(key), now, trusted);
    }

    private @Nullable ValueWrapper hit(Object key, long now, boolean trusted) {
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
        expiry.recordUse(copy, now);
        table.recordUse(key, copy, now);
        return copy.encoded() ? decode(key, copy) : copy;
    }

    private @Nullable ValueWrapper decode(Object key, Copy copy) {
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
        return copy != null && (trusted || copy.provisional()) && expiry.isLive(copy, now);
    }

    @Override
    public long stamp(Key key) {
        return stamps.current();
    }

    @Override
    public boolean install(Key key, long stamp, Value value, long now, long expiresAt, boolean provisional) {
        if (closed || expiresAt - now <= 0) {
            return false;
        }
        boolean encoded = format.encodes(value);
        long facts = Copy.facts(expiresAt, provisional, encoded, Value.checksum(value.payload()));
        Object held = preferredForm(key);
        Object content = encoded ? format.keep(value) : value.object();
        if (encoded && content == null) {
            return false;
        }
        lock.lock();
        try {
            if (!closed && stamps.isValid(stamp, key.hashCode())) {
                Table table = tableForInstall();
                removeOtherForm(key, held);
                table.put(held, content, facts, now);
                expiry.schedule(facts, now);
                long other = table.bytesPerCopy() + key.bytes().length + (encoded ? 0L : value.payload().length);
                ledger.added(encoded ? format.sizeOf(content) : 0, other, table.size());
                return true;
            }
        } finally {
            lock.unlock();
        }
        format.release(content);
        return false;
    }

    @Override
    public void invalidate(Key key) {
        lock.lock();
        try {
            stamps.voidFor(key.hashCode());
            if (table != null) {
                Object held = preferredForm(key);
                remove(held, peek(held));
                removeOtherForm(key, held);
            }
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void clear() {
        lock.lock();
        try {
            stamps.voidAll();
            Table old = table;
            table = null;
            ledger = new Ledger(format, evictions);
            cursor = new Cursor(null);
            if (old != null && format.isNative()) {
                old.iterator().forEachRemaining(entry -> old.remove(entry.getKey(), entry.getValue()));
            }
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void sweep(long now) {
        expiry.sweep(() -> table, now, this::expire);
        format.trim();
    }

    @Override
    public void forEachKey(Consumer<Key> visitor) {
        Table table = this.table;
        if (table != null) {
            table.iterator().forEachRemaining(entry -> visitor.accept(canonical(entry.getKey())));
        }
    }

    @Override
    public List<Sample> sample(int count, long now) {
        return cursor.next(count, copy -> !copy.provisional() && expiry.isLive(copy, now)).entrySet().stream()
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
    }

    /** Evicts a copy to free native memory, and tells whether there was one. */
    boolean evictOne() {
        lock.lock();
        try {
            Table table = this.table;
            return table != null && table.evictOne();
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

    private Object preferredForm(Key key) {
        Object direct = serializeKeys ? null : key.direct();
        return direct == null ? key : direct;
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
        public boolean matches(byte[] payload) {
            return copy.hasChecksum(Value.checksum(payload));
        }

        @Override
        public boolean drop(long now) {
            return remove(held, copy) && expiry.isLive(copy, now);
        }
    }
}
