package io.nearcache.internal.diagnosis;

import io.micrometer.observation.Observation;
import io.nearcache.internal.codec.key.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one cache notes of its own work, for the endpoint, the meters and traces. */
public final class Diagnosis {

    private static final String NO_METHOD = "none";

    private final String cache;
    private final History history;
    private final KeySample keys;
    private final Observations observations;
    private final Map<Enum<?>, LongAdder> byReason = new ConcurrentHashMap<>();

    /** A method outlives a manager, and must not keep its parts alive. */
    private final Object identity = new Object();

    private final MethodUsage byHand = new MethodUsage(identity, NO_METHOD);
    private final Map<String, MethodUsage> methods = new ConcurrentHashMap<>();
    private volatile @Nullable String refusal;

    // Guarded by this.
    private final List<Consumer<MethodUsage>> listeners = new ArrayList<>();

    public Diagnosis(String cache, History history, Observations observations) {
        this.cache = cache;
        this.history = history;
        this.observations = observations;
        // An entry that would be missed for lack of room is one that nothing is known to have ended.
        this.keys = new KeySample(key -> history.whyMissing(key) == MissReason.NO_ROOM);
    }

    public History history() {
        return history;
    }

    public KeySample keys() {
        return keys;
    }

    /** The hit path. */
    public MethodUsage usageOf(@Nullable CachedMethodName method) {
        MethodUsage usage = method == null ? byHand : method.last;
        return usage != null && usage.cache == identity ? usage : find(Objects.requireNonNull(method));
    }

    public long sum(ToLongFunction<MethodUsage> count) {
        return Stream.concat(Stream.of(byHand), methods.values().stream())
                .mapToLong(count)
                .sum();
    }

    public List<MethodUsage> methods() {
        return List.copyOf(methods.values());
    }

    /** Calls a listener once for each method: now for those that have used the cache, and later for each new one. */
    public void onEachMethod(Consumer<MethodUsage> listener) {
        List<MethodUsage> known;
        synchronized (this) {
            listeners.add(listener);
            known = methods();
        }
        known.forEach(listener);
    }

    /** Notes a value that was stored or fetched, with its encoded size, and its expiry in milliseconds since the epoch. */
    public void held(Key key, int bytes, long expiresAt) {
        history.held(key, expiresAt);
        keys.held(key, bytes);
    }

    public void count(MissReason reason) {
        counterOf(reason).increment();
    }

    public void count(UnstoredReason reason) {
        counterOf(reason).increment();
    }

    public long countOf(MissReason reason) {
        return counterOf(reason).sum();
    }

    public long countOf(UnstoredReason reason) {
        return counterOf(reason).sum();
    }

    /** Notes why a key or value cannot be cached, and what to do. With {@code null}, says that a value has been since. */
    public void refusal(@Nullable String causeAndFix) {
        if (refusal != null || causeAndFix != null) {
            refusal = causeAndFix;
        }
    }

    public @Nullable String refusal() {
        return refusal;
    }

    public boolean isObserved() {
        return observations.areOn();
    }

    /** Returns work whose observations are part of this thread's, on whichever thread it runs. */
    public <T> Supplier<T> inThisTrace(Supplier<T> work) {
        Observation parent = observations.current();
        return parent == null
                ? work
                : () -> {
                    try (var unused = parent.openScope()) {
                        return work.get();
                    }
                };
    }

    public Observation observeLoad(@Nullable CachedMethodName method, Supplier<List<Key>> loaded) {
        return observations.start(
                "nearcache.load", cache, "method", method == null ? NO_METHOD : method.text(), loaded);
    }

    /** Its result is a miss unless the caller says otherwise. */
    public Observation observeRead(List<Key> read) {
        return observations.start("nearcache.read", cache, "result", "miss", () -> read);
    }

    public Observation observeWrite(String step, Supplier<List<Key>> written) {
        return observations.start("nearcache.write", cache, "step", step, written);
    }

    private LongAdder counterOf(Enum<?> reason) {
        return byReason.computeIfAbsent(reason, unused -> new LongAdder());
    }

    private MethodUsage find(CachedMethodName method) {
        MethodUsage usage = methods.get(method.text());
        List<Consumer<MethodUsage>> toTell = List.of();
        if (usage == null) {
            synchronized (this) {
                toTell = methods.containsKey(method.text()) ? toTell : List.copyOf(listeners);
                usage = methods.computeIfAbsent(method.text(), text -> new MethodUsage(identity, text));
            }
        }
        method.last = usage;
        for (Consumer<MethodUsage> listener : toTell) {
            listener.accept(usage);
        }
        return usage;
    }
}
