package io.nearcache.jcache.internal;

import static java.util.Objects.requireNonNull;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.engine.AtomicPath;
import io.nearcache.internal.remote.entry.EntryState;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The keys that only their own {@code equals} can tell apart, which the engine would keep on one instance. Those that could be
 * equal share one entry, whose value is an array with a row for each: the key, its value and its expiry.
 */
final class Bucket {

    private static final String NAMESPACE = "nearcache:bucket";

    /** An expired row stays for this long, so that its expiry can still be reported. */
    private static final long GRACE_MILLIS = 10_000;

    private Bucket() {}

    /** Returns the key of the entry for a local key. */
    static Object[] nameOf(Object key, Key local) {
        return new Object[] {NAMESPACE, UUID.nameUUIDFromBytes(local.bytes()), StableHashes.of(key)};
    }

    static boolean isName(@Nullable Object key) {
        return key instanceof Object[] parts && parts.length == 3 && NAMESPACE.equals(parts[0]);
    }

    /** Returns the live value of a key in a bucket's content. */
    static @Nullable Object find(Object content, Object key, long now) {
        for (Object[] row : (Object[][]) content) {
            if (expiryOf(row) > now && key.equals(row[0])) {
                return row[1];
            }
        }
        return null;
    }

    static Object[][] rowsOf(AtomicPath path, EntryState state) {
        return state.isLive() || state.isExpired()
                ? (Object[][]) requireNonNull(path.valueOf(state).object())
                : new Object[0][];
    }

    private static long expiryOf(Object[] row) {
        return (Long) row[2];
    }

    /** One key of a bucket. A bucket that cannot be read counts as an unreadable value of every key, and goes as a whole. */
    static final class Row implements Slot {

        private final AtomicPath path;
        private final EntryState state;
        private final Object key;
        private final long limitMillis;
        private final long readAt;
        private final List<Object[]> others = new ArrayList<>();
        private int index = -1;
        private long expiresAt;

        /** @param rows the bucket's, or {@code null} if they cannot be read */
        Row(AtomicPath path, EntryState state, Object @Nullable [][] rows, Object key, long limitMillis) {
            this.path = path;
            this.state = state;
            this.key = key;
            this.limitMillis = limitMillis;
            this.readAt = path.now();
            if (rows == null) {
                index = 0;
                expiresAt = state.expiresAt();
                return;
            }
            for (int i = 0; i < rows.length; i++) {
                if (key.equals(rows[i][0])) {
                    index = i;
                    expiresAt = Math.min(expiryOf(rows[i]), state.expiresAt());
                } else if (expiryOf(rows[i]) > readAt - GRACE_MILLIS) {
                    others.add(rows[i]);
                }
            }
        }

        @Override
        public EntryState state() {
            return state;
        }

        @Override
        public boolean isLive() {
            return index >= 0 && expiresAt > readAt;
        }

        @Override
        public boolean isExpired() {
            return index >= 0 && expiresAt <= readAt;
        }

        @Override
        public long expiresAt() {
            return expiresAt;
        }

        @Override
        public Object value() {
            return rowsOf(path, state)[index][1];
        }

        @Override
        public Object storedKey() {
            return key;
        }

        @Override
        public boolean set(Value value, long expiresAt) {
            return storeWith(requireNonNull(value.object()), expiresAt);
        }

        @Override
        public boolean setExpiry(long expiresAt) {
            return storeWith(value(), expiresAt);
        }

        @Override
        public boolean remove() {
            return others.isEmpty() ? path.remove(state) : store(others);
        }

        private boolean storeWith(Object value, long wanted) {
            // The entry's own limit starts anew with every write of a neighbour.
            long limited = limitMillis == 0 ? wanted : Math.min(wanted, readAt + limitMillis);
            List<Object[]> rows = new ArrayList<>(others);
            rows.add(new Object[] {key, value, limited});
            return store(rows);
        }

        private boolean store(List<Object[]> rows) {
            long last = rows.stream().mapToLong(Bucket::expiryOf).max().orElseThrow();
            Object name = nameOf(key, path.encodeKey(key));
            return path.replace(state, path.encode(name, state.key(), rows.toArray(Object[][]::new)), last);
        }
    }
}
