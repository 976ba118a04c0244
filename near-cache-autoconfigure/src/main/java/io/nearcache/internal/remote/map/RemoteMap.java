package io.nearcache.internal.remote.map;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.hazelcast.core.EntryView;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.map.impl.EntryRemovingProcessor;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.ClientCalls;
import io.nearcache.internal.remote.link.ForeignDataException;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Opening;
import io.nearcache.internal.remote.link.Proxies;
import io.nearcache.internal.remote.link.Reply;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The calls on one map, each with a deadline. All throw {@link UnavailableException}. A value is returned as an
 * {@code Object}, since anybody can put anything in a map.
 */
public final class RemoteMap {

    /** The lifetime of an entry that is left to the server's map settings. */
    public static final long UNLIMITED = Long.MAX_VALUE;

    /** The time that background work gets to clear a map, which may be large. */
    public static final Duration CLEAR_TIME = Duration.ofSeconds(30);

    private static final int DELETES_A_ROUND = 200;
    private static final Object FOREIGN = new Object();

    private final HazelcastInstance hazelcast;
    private final String name;
    private final Link link;
    private final Executor pool;
    private final Opening<Proxy> proxy;
    private final SwapCheck swaps;

    private volatile @Nullable MapHints hints;

    public RemoteMap(HazelcastInstance hazelcast, String name, Link link, Executor pool, boolean member) {
        this.hazelcast = hazelcast;
        this.name = name;
        this.link = link;
        this.pool = pool;
        this.proxy = new Opening<>(
                link, pool, () -> Proxy.open(hazelcast, name, Objects.requireNonNull(hints), member), Proxy::close);
        this.swaps = new SwapCheck(name, link);
    }

    public String name() {
        return name;
    }

    public @Nullable Object get(Key key, Deadline deadline) {
        return read(key, deadline, proxy -> proxy.get(key.bytes()));
    }

    public Map<Key, Object> getAll(Collection<Key> keys, Deadline deadline) {
        try {
            return Objects.requireNonNull(call(null, deadline, proxy -> proxy.getAll(keys)));
        } catch (ForeignDataException e) {
            Map<Key, Object> found = new HashMap<>();
            keys.forEach(key -> found.compute(key, (unused, none) -> get(key, deadline)));
            return found;
        }
    }

    public @Nullable Object putIfAbsent(Key key, byte[] value, long lifeMillis, Deadline deadline) {
        swaps.requireWorking();
        return read(key, deadline, proxy -> proxy.map.putIfAbsent(key.bytes(), value, seconds(lifeMillis), SECONDS));
    }

    /** Sends a {@link #putIfAbsent}. */
    public Supplier<@Nullable Object> beginPutIfAbsent(Key key, byte[] value, long lifeMillis, Deadline deadline) {
        swaps.requireWorking();
        long seconds = seconds(lifeMillis);
        Supplier<@Nullable Object> answer = begin(
                key,
                deadline,
                direct -> direct.putIfAbsent(key.bytes(), value, SECONDS.toMillis(seconds)),
                map -> map.putIfAbsent(key.bytes(), value, seconds, SECONDS));
        return () -> {
            try {
                return answer.get();
            } catch (ForeignDataException e) {
                return FOREIGN;
            }
        };
    }

    /** Swaps the value if it is the expected one. This resets the entry's lifetime to the map's default. */
    public boolean replace(Key key, byte[] expected, byte[] value, Deadline deadline) {
        return observe(replaceUnobserved(key, expected, value, deadline), key, expected, deadline);
    }

    /** Sends a {@link #replace}. */
    public Reply beginReplace(Key key, byte[] expected, byte[] value, Deadline deadline) {
        Supplier<@Nullable Boolean> answer = begin(
                key,
                deadline,
                direct -> direct.replace(key.bytes(), expected, value),
                map -> map.replace(key.bytes(), expected, value));
        return () -> observe(Boolean.TRUE.equals(answer.get()), key, expected, deadline);
    }

    public Reply beginSet(Key key, byte[] value, long lifeMillis, Deadline deadline) {
        swaps.requireWorking();
        long seconds = seconds(lifeMillis);
        return send(
                key,
                deadline,
                proxy -> proxy.direct != null
                        ? proxy.direct.set(key.bytes(), value, seconds < 0 ? seconds : SECONDS.toMillis(seconds))
                        : proxy.map
                                .setAsync(key.bytes(), value, seconds, SECONDS)
                                .toCompletableFuture());
    }

    public boolean setLifetime(Key key, long lifeMillis, Deadline deadline) {
        return Boolean.TRUE.equals(
                call(key, deadline, proxy -> proxy.map.setTtl(key.bytes(), seconds(lifeMillis), SECONDS)));
    }

    /** Sends a {@link #setLifetime}. */
    public Reply beginSetLifetime(Key key, long lifeMillis, Deadline deadline) {
        long seconds = seconds(lifeMillis);
        Supplier<@Nullable Boolean> answer = begin(
                key,
                deadline,
                direct -> direct.setTtl(key.bytes(), SECONDS.toMillis(seconds)),
                map -> map.setTtl(key.bytes(), seconds, SECONDS));
        return () -> Boolean.TRUE.equals(answer.get());
    }

    /**
     * Sends a removal. Hazelcast's {@code delete} leaves the backup alone if the primary has dropped the entry for room. Its
     * own removing processor, which every member has, runs on the backup either way.
     */
    public Reply beginDelete(Key key, Deadline deadline) {
        var removal = EntryRemovingProcessor.ENTRY_REMOVING_PROCESSOR;
        return send(
                key,
                deadline,
                proxy -> proxy.direct != null
                        ? proxy.direct.execute(key.bytes(), removal)
                        : proxy.map.submitToKey(key.bytes(), removal).toCompletableFuture());
    }

    public @Nullable Object remove(Key key, Deadline deadline) {
        return read(key, deadline, proxy -> proxy.map.remove(key.bytes()));
    }

    public boolean removeIfSame(Key key, byte[] expected, Deadline deadline) {
        return observe(removeUnobserved(key, expected, deadline), key, expected, deadline);
    }

    private boolean removeUnobserved(Key key, byte[] expected, Deadline deadline) {
        return Boolean.TRUE.equals(call(key, deadline, proxy -> proxy.map.remove(key.bytes(), expected)));
    }

    /** Shows a visitor all keys, a page at a time. Each page has a deadline of its own. */
    public void forEachKey(KeyCodec keys, Consumer<List<Key>> visitor) {
        KeyPages pages = Objects.requireNonNull(
                call(null, link.deadline(), proxy -> new KeyPages(hazelcast.getPartitionService())));
        while (pages.hasNext()) {
            visitor.accept(Objects.requireNonNull(call(null, link.deadline(), proxy -> pages.next(proxy.map))).stream()
                    .map(keys::decode)
                    .toList());
        }
    }

    /** Deletes the keys that pass a test. Each round of deletes has a deadline of its own. */
    public void deleteAll(Predicate<Key> test, KeyCodec keys) {
        forEachKey(keys, page -> {
            List<Key> found = page.stream().filter(test).toList();
            for (int from = 0; from < found.size(); from += DELETES_A_ROUND) {
                Deadline deadline = link.deadline();
                found.subList(from, Math.min(found.size(), from + DELETES_A_ROUND)).stream()
                        .map(key -> beginDelete(key, deadline))
                        .toList()
                        .forEach(Reply::await);
            }
        });
    }

    public void clear(Deadline deadline) {
        call(null, deadline, proxy -> {
            proxy.map.clear();
            return null;
        });
    }

    public boolean contains(Key key) {
        return Boolean.TRUE.equals(call(key, link.deadline(), proxy -> proxy.map.containsKey(key.bytes())));
    }

    /** Turns the events of single removals on or off, and tells whether they were on and stay so. */
    public boolean hearRemovals(boolean wanted) {
        link.requireUp();
        HintListeners listeners = proxy.get(link.deadline()).listeners;
        boolean heard = listeners.hearsRemovals();
        if (heard != wanted) {
            call(null, link.deadline(), open -> {
                listeners.hearRemovals(wanted);
                return null;
            });
        }
        return heard && wanted;
    }

    public boolean isEmpty(Deadline deadline) {
        return Boolean.TRUE.equals(call(null, deadline, proxy -> proxy.map.isEmpty()));
    }

    /** Shows the visitor each entry until it returns false. */
    public void scan(BiPredicate<byte[], byte[]> visitor) {
        for (var entries = pages(Map::entry); entries.hasNext(); ) {
            Map.Entry<byte[], byte[]> entry = entries.next();
            if (!visitor.test(entry.getKey(), entry.getValue())) {
                return;
            }
        }
    }

    /** Returns what the reader makes of each key and value. Each page has a deadline of its own. */
    public <T> Iterator<T> pages(BiFunction<byte[], byte[], T> reader) {
        Iterator<Map.Entry<Object, Object>> entries =
                Objects.requireNonNull(call(null, link.deadline(), proxy -> proxy.map.iterator(MapPages.SIZE)));
        return new MapPages<>(
                () -> Objects.requireNonNull(call(null, Deadline.in(CLEAR_TIME), proxy -> MapPages.read(entries))),
                reader);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failed attempt is made again by the next call.
    public void open() {
        if (hints != null) {
            proxy.begin();
        }
    }

    public void passEventsTo(MapHints listener) {
        hints = listener;
    }

    /** A destroyed map has lost its listeners along with its entries. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nobody needs the old listeners to be gone.
    public void destroyed() {
        proxy.reset();
        MapHints listener = hints;
        if (listener != null && listener.wantsRemovals()) {
            listener.removed(null);
        }
    }

    public CompletableFuture<?> close() {
        return proxy.reset();
    }

    /** The bytes may have landed after a refusal, so it takes a second one, with them there before and after, to prove anything. */
    private boolean observe(boolean matched, Key key, byte[] expected, Deadline deadline) {
        BooleanSupplier holds = () -> get(key, deadline) instanceof byte[] stored && Arrays.equals(stored, expected);
        swaps.observe(
                matched,
                () -> holds.getAsBoolean()
                        && !removeUnobserved(key, expected, deadline)
                        && holds.getAsBoolean()
                        && beginDelete(key, deadline).await());
        return matched;
    }

    private boolean replaceUnobserved(Key key, byte[] expected, byte[] value, Deadline deadline) {
        return Boolean.TRUE.equals(call(key, deadline, proxy -> proxy.map.replace(key.bytes(), expected, value)));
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

    /** Sends a call that Hazelcast's API can only wait for. Without the way round that, a thread of the pool waits. */
    private <T> Supplier<@Nullable T> begin(
            Key key, Deadline deadline, Function<ClientCalls, Future<T>> send, Function<IMap<Object, Object>, T> call) {
        link.requireUp();
        Proxy open = proxy.get(deadline);
        ClientCalls direct = open.direct;
        return link.send(
                deadline,
                () -> direct != null ? send.apply(direct) : onPool(deadline, () -> call.apply(open.map)),
                open.recoveryRead(key));
    }

    private <T> Future<T> onPool(Deadline deadline, Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(() -> {
            if (deadline.hasPassed()) {
                throw new TimeoutException();
            }
            return call.call();
        });
        pool.execute(task);
        return task;
    }

    private Reply send(Key key, Deadline deadline, Function<Proxy, Future<?>> call) {
        link.requireUp();
        Proxy open = proxy.get(deadline);
        Supplier<?> answer = link.send(deadline, () -> call.apply(open), open.recoveryRead(key));
        return () -> !Boolean.FALSE.equals(answer.get());
    }

    // The server cuts a lifetime to whole seconds, from a start that it has cut too. -1 is the map's default.
    private static long seconds(long lifeMillis) {
        return lifeMillis == UNLIMITED ? -1 : Math.min((lifeMillis + 999) / 1000 + 1, Integer.MAX_VALUE / 2);
    }

    /** A map, its listeners, and whether a plain read of it could be answered from a copy. */
    private record Proxy(
            IMap<Object, Object> map, @Nullable ClientCalls direct, HintListeners listeners, boolean readsCopies) {

        static Proxy open(HazelcastInstance hazelcast, String name, MapHints hints, boolean member) {
            IMap<Object, Object> map = Proxies.map(hazelcast, name);
            var config = member ? hazelcast.getConfig().findMapConfig(name) : null;
            boolean readsCopies = config != null
                    ? config.isNearCacheEnabled() || config.isReadBackupData()
                    : map.getLocalMapStats().getNearCacheStats() != null;
            return new Proxy(map, ClientCalls.of(map), new HintListeners(map, hints), readsCopies);
        }

        Callable<@Nullable Object> recoveryRead(Key key) {
            return () -> map.containsKey(key.bytes());
        }

        void close() {
            listeners.close();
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
