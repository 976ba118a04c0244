package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheStatistics;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.near.Hit;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The engine of one cache. It hands each call to the class that owns it. */
public final class TieredEngine implements Engine {

    private final String name;
    private final String mapName;
    private final NearCacheSettings settings;
    private final Counters counters;
    private final Encoder encoder;
    private final NearTier near;
    private final LoadsUnderWay loads;
    private final Vetting vetting;
    private final Fallbacks fallbacks;
    private final SpecialPuts puts;
    private final CacheLog log;
    private final Workers workers;
    private final ReadPath reads;
    private final WritePath writes;
    private final AtomicPath atomic;

    public TieredEngine(
            String name,
            String mapName,
            NearCacheSettings settings,
            Counters counters,
            Encoder encoder,
            NearTier near,
            LoadsUnderWay loads,
            Vetting vetting,
            Fallbacks fallbacks,
            SpecialPuts puts,
            CacheLog log,
            Workers workers,
            ReadPath reads,
            WritePath writes,
            AtomicPath atomic) {
        this.name = name;
        this.mapName = mapName;
        this.settings = settings;
        this.counters = counters;
        this.encoder = encoder;
        this.near = near;
        this.loads = loads;
        this.vetting = vetting;
        this.fallbacks = fallbacks;
        this.puts = puts;
        this.log = log;
        this.workers = workers;
        this.reads = reads;
        this.writes = writes;
        this.atomic = atomic;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public String mapName() {
        return mapName;
    }

    @Override
    public NearCacheSettings settings() {
        return settings;
    }

    @Override
    public NearCacheStatistics statistics() {
        return counters;
    }

    @Override
    public @Nullable Hit nearHit(Object key) {
        return near.fastHit(key);
    }

    @Override
    public Key encode(Object key) {
        return encoder.key(key);
    }

    @Override
    public Load begin(Key key, Purpose purpose, boolean tagged) {
        return purpose == Purpose.UPDATE ? reads.beginUpdate(key) : reads.begin(key, purpose, tagged);
    }

    @Override
    public CompletableFuture<Load> beginLater(
            Key key, Purpose purpose, boolean tagged, boolean mayAskHere, Runnable whileAsking) {
        return reads.beginLater(key, purpose, tagged, mayAskHere, whileAsking);
    }

    @Override
    public List<Load> beginAll(List<Key> keys, boolean tagged) {
        return reads.beginAll(keys, tagged);
    }

    @Override
    public void tagAhead(Map<Load, List<String>> tags, @Nullable Duration lifetime) {
        vetting.tagAhead(tags, lifetime);
    }

    @Override
    public List<Hit> fallBack(List<Load> failed, Throwable cause) {
        return fallbacks.of(failed, cause);
    }

    @Override
    public Load beginAside(Key key, Optional<Value> own) {
        return reads.beginAside(key, own);
    }

    @Override
    public Optional<Object> copyOf(Object object) {
        return encoder.copyOf(object);
    }

    @Override
    public ChangeSet toPut(Object key, @Nullable Object value) {
        return encoder.toPut(key, value);
    }

    @Override
    public ChangeSet toEvict(Object key) {
        return encoder.toEvict(key);
    }

    @Override
    public ChangeSet toEvictMatching(String pattern) {
        return encoder.toEvictMatching(pattern);
    }

    @Override
    public Intent intend() {
        return writes.intend();
    }

    @Override
    public boolean remove(ChangeSet removals, boolean repeated) {
        return writes.remove(removals, repeated);
    }

    @Override
    public boolean isStrict() {
        return log.isStrict();
    }

    @Override
    public Executor workers() {
        return workers::runSomewhere;
    }

    @Override
    public @Nullable Hit putIfAbsent(Object key, @Nullable Object value) {
        List<Change> changes = encoder.toPut(key, value).toList();
        return !changes.isEmpty() && changes.get(changes.size() - 1) instanceof Change.Put put
                ? puts.putIfAbsent(put, changes)
                : reads.begin(encoder.key(key), Purpose.READ, false).hit();
    }

    @Override
    public boolean putConstant(Object key, Object value, Duration lifetime) {
        return encoder.toPut(key, value).toList().stream()
                .anyMatch(change -> change instanceof Change.Put put && puts.putConstant(put, lifetime));
    }

    @Override
    public void removeConstants(Collection<?> keys) {
        puts.removeConstants(
                keys.stream().flatMap(key -> toEvict(key).toList().stream()).toList());
    }

    @Override
    public Runnable watch(Consumer<Change> watcher) {
        return loads.watch(watcher);
    }

    @Override
    public AtomicPath atomic() {
        return atomic;
    }

    @Override
    public boolean hasNearCopy(Key key) {
        return near.contains(key);
    }

    @Override
    public void dropNearCopies() {
        near.forget(new Change.Clear());
    }
}
