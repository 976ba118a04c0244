package io.nearcache.internal.remote;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.hazelcast.core.EntryView;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.nio.serialization.HazelcastSerializationException;
import io.nearcache.internal.codec.Key;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The calls on one map, each with a deadline. All throw {@link UnavailableException}. A value is returned as an
 * {@code Object}, since anybody can put anything in a map.
 */
public final class RemoteMap {

    /** The lifetime of an entry that is left to the server's map settings. */
    static final long UNLIMITED = Long.MAX_VALUE;

    private static final Object FOREIGN = new Object();
    private static final int PAGE_SIZE = 200;

    private final String name;
    private final Link link;
    private final Opening<Proxy> proxy;

    private volatile @Nullable MapHints hints;

    RemoteMap(HazelcastInstance hazelcast, String name, Link link, Executor pool, boolean member) {
        this.name = name;
        this.link = link;
        this.proxy = new Opening<>(
                link, pool, () -> Proxy.open(hazelcast, name, Objects.requireNonNull(hints), member), Proxy::close);
    }

    public String name() {
        return name;
    }

    @Nullable
    Object get(Key key, Deadline deadline) {
        return read(key, deadline, proxy -> proxy.get(key.bytes()));
    }

    Map<Key, Object> getAll(Collection<Key> keys, Deadline deadline) {
        try {
            return Objects.requireNonNull(call(null, deadline, proxy -> proxy.getAll(keys)));
        } catch (ForeignDataException e) {
            Map<Key, Object> found = new HashMap<>();
            keys.forEach(key -> found.compute(key, (unused, none) -> get(key, deadline)));
            return found;
        }
    }

    @Nullable
    Object putIfAbsent(Key key, byte[] value, long lifeMillis, Deadline deadline) {
        return read(key, deadline, proxy -> proxy.map.putIfAbsent(key.bytes(), value, seconds(lifeMillis), SECONDS));
    }

    /** Swaps the value if it is the expected one. This resets the entry's lifetime to the map's default. */
    boolean replace(Key key, byte[] expected, byte[] value, Deadline deadline) {
        return Boolean.TRUE.equals(call(key, deadline, proxy -> proxy.map.replace(key.bytes(), expected, value)));
    }

    /** Sends a {@link #replace}. If that cannot be done without waiting, it has ended when this returns. */
    Reply beginReplace(Key key, byte[] expected, byte[] value, Deadline deadline) {
        return begin(
                key,
                deadline,
                direct -> direct.replace(key.bytes(), expected, value),
                () -> replace(key, expected, value, deadline));
    }

    void set(Key key, byte[] value, long lifeMillis, Deadline deadline) {
        call(key, deadline, proxy -> {
            proxy.map.set(key.bytes(), value, seconds(lifeMillis), SECONDS);
            return null;
        });
    }

    boolean setLifetime(Key key, long lifeMillis, Deadline deadline) {
        return Boolean.TRUE.equals(
                call(key, deadline, proxy -> proxy.map.setTtl(key.bytes(), seconds(lifeMillis), SECONDS)));
    }

    /** Sends a {@link #setLifetime}, as {@link #beginReplace} does. */
    Reply beginSetLifetime(Key key, long lifeMillis, Deadline deadline) {
        long millis = SECONDS.toMillis(seconds(lifeMillis));
        return begin(
                key,
                deadline,
                direct -> direct.setTtl(key.bytes(), millis),
                () -> setLifetime(key, lifeMillis, deadline));
    }

    void delete(Key key, Deadline deadline) {
        call(key, deadline, proxy -> {
            proxy.map.delete(key.bytes());
            return null;
        });
    }

    @Nullable
    Object remove(Key key, Deadline deadline) {
        return read(key, deadline, proxy -> proxy.map.remove(key.bytes()));
    }

    void removeIfSame(Key key, byte[] expected, Deadline deadline) {
        call(key, deadline, proxy -> proxy.map.remove(key.bytes(), expected));
    }

    void clear(Deadline deadline) {
        call(null, deadline, proxy -> {
            proxy.map.clear();
            return null;
        });
    }

    boolean isEmpty(Deadline deadline) {
        return Boolean.TRUE.equals(call(null, deadline, proxy -> proxy.map.isEmpty()));
    }

    /** Shows the visitor each entry until it returns false. Each page has a deadline of its own. */
    void scan(BiPredicate<byte[], byte[]> visitor) {
        Iterator<Map.Entry<Object, Object>> entries =
                Objects.requireNonNull(call(null, link.deadline(), proxy -> proxy.map.iterator(PAGE_SIZE)));
        while (true) {
            List<Map.Entry<Object, Object>> page =
                    Objects.requireNonNull(call(null, Deadline.in(Cluster.CLEAR_TIME), proxy -> nextPage(entries)));
            for (Map.Entry<Object, Object> entry : page) {
                if (!visit(entry, visitor)) {
                    return;
                }
            }
            if (page.size() < PAGE_SIZE) {
                return;
            }
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failed attempt is made again by the next call.
    void open() {
        if (hints != null) {
            proxy.begin();
        }
    }

    void passEventsTo(MapHints listener) {
        hints = listener;
    }

    /** A destroyed map has lost its listeners along with its entries. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nobody needs the old listeners to be gone.
    void destroyed() {
        proxy.reset();
        MapHints listener = hints;
        if (listener != null && listener.wantsRemovals()) {
            listener.removedAll();
        }
    }

    CompletableFuture<?> close() {
        return proxy.reset();
    }

    private @Nullable Object read(Key key, Deadline deadline, Function<Proxy, @Nullable Object> call) {
        try {
            return call(key, deadline, call);
        } catch (ForeignDataException e) {
            return FOREIGN;
        }
    }

    private <T> @Nullable T call(@Nullable Key key, Deadline deadline, Function<Proxy, @Nullable T> call) {
        link.requireUp();
        Proxy open = proxy.get(deadline);
        return link.call(deadline, () -> call.apply(open), key == null ? null : open.recoveryRead(key));
    }

    private Reply begin(
            Key key, Deadline deadline, Function<ClientCalls, Future<Boolean>> send, BooleanSupplier otherwise) {
        link.requireUp();
        Proxy open = proxy.get(deadline);
        ClientCalls direct = open.direct;
        if (direct == null) {
            return Reply.of(otherwise.getAsBoolean());
        }
        Callable<@Nullable Object> recoveryRead = open.recoveryRead(key);
        Future<Boolean> answer = Objects.requireNonNull(link.call(deadline, () -> send.apply(direct), recoveryRead));
        return () -> Boolean.TRUE.equals(link.call(deadline, answer::get, recoveryRead));
    }

    private static List<Map.Entry<Object, Object>> nextPage(Iterator<Map.Entry<Object, Object>> entries) {
        List<Map.Entry<Object, Object>> page = new ArrayList<>();
        while (page.size() < PAGE_SIZE && entries.hasNext()) {
            page.add(entries.next());
        }
        return page;
    }

    private static boolean visit(Map.Entry<Object, Object> entry, BiPredicate<byte[], byte[]> visitor) {
        try {
            return !(entry.getKey() instanceof byte[] key && entry.getValue() instanceof byte[] value)
                    || visitor.test(key, value);
        } catch (HazelcastSerializationException foreign) {
            return true;
        }
    }

    // The server cuts a lifetime to whole seconds, from a start that it has cut too. -1 is the map's default.
    private static long seconds(long lifeMillis) {
        return lifeMillis == UNLIMITED ? -1 : Math.min((lifeMillis + 999) / 1000 + 1, Integer.MAX_VALUE / 2);
    }

    /** A map, its listeners, and whether a plain read of it could be answered from a copy. */
    private record Proxy(
            IMap<Object, Object> map, @Nullable ClientCalls direct, List<UUID> listeners, boolean readsCopies) {

        static Proxy open(HazelcastInstance hazelcast, String name, MapHints hints, boolean member) {
            IMap<Object, Object> map = hazelcast.getMap(name);
            var config = member ? hazelcast.getConfig().findMapConfig(name) : null;
            boolean readsCopies = config != null
                    ? config.isNearCacheEnabled() || config.isReadBackupData()
                    : map.getLocalMapStats().getNearCacheStats() != null;
            return new Proxy(map, ClientCalls.of(map), HintListeners.register(map, hints), readsCopies);
        }

        Callable<@Nullable Object> recoveryRead(Key key) {
            return () -> map.containsKey(key.bytes());
        }

        void close() {
            listeners.forEach(map::removeEntryListener);
        }

        @Nullable
        Object get(byte[] key) {
            if (!readsCopies) {
                return map.get(key);
            }
            EntryView<Object, Object> entry = map.getEntryView(key);
            return entry == null ? null : entry.getValue();
        }

        Map<Key, Object> getAll(Collection<Key> keys) {
            Map<Key, Object> found = new HashMap<>();
            if (readsCopies) {
                keys.forEach(key -> found.compute(key, (unused, none) -> get(key.bytes())));
                return found;
            }
            Map<ByteBuffer, Key> byContent = new HashMap<>();
            Set<Object> wanted = new HashSet<>();
            for (Key key : keys) {
                byContent.put(ByteBuffer.wrap(key.bytes()), key);
                wanted.add(key.bytes());
            }
            map.getAll(wanted).forEach((key, value) -> found.put(byContent.get(ByteBuffer.wrap((byte[]) key)), value));
            return found;
        }
    }
}
