package io.nearcache.internal.change;

import io.micrometer.context.ContextRegistry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ReactiveAdapterRegistry;

/**
 * What a piece of work has read. Work inside other work counts for that too. Its <em>reads</em> are the hits that rule 2 checks before
 * a result is stored. If it is tracked it also has <em>dependencies</em>, which are stored with the result.
 */
public final class ReadSet {

    /** Its key in Micrometer's context propagation. */
    public static final String CONTEXT_KEY = "nearcache.reads";

    /** Past this, a read stands for its whole cache, and a row for its table. */
    private static final int MAX_READS = 10_000;

    private static final int MAX_DEFERRED = 256;

    /** The results of one bulk load all have its dependencies, so each has room for fewer rows. */
    private static final int MAX_ROWS_OF_A_BULK = 20_000;

    private static final ThreadLocal<@Nullable ReadSet> OF_THREAD = new ThreadLocal<>();

    /** Keeps the thread-local off the hit path while no thread is loading. */
    private static final AtomicInteger bound = new AtomicInteger();

    static {
        ContextRegistry.getInstance()
                .registerThreadLocalAccessor(CONTEXT_KEY, OF_THREAD::get, ReadSet::bind, () -> bind(null));
    }

    private final int results;

    private volatile boolean tracked;
    private volatile @Nullable Thread owner;
    private volatile boolean followed;

    // Guarded by this.
    private final Set<Read> reads = new HashSet<>(0);
    private final Map<String, Long> dependencies = new LinkedHashMap<>(0);
    private final Set<String> ownTags = new LinkedHashSet<>(0);
    private final List<Consumer<ReadSet>> deferred = new ArrayList<>(0);
    private final List<ReadSet> parts = new ArrayList<>(0);
    private long expiresAt = Long.MAX_VALUE;
    private @Nullable Long start;
    private boolean storable = true;
    private @Nullable String tenantsCache;
    private boolean overflowed;
    private boolean endsElsewhere;
    private @Nullable Summary summary;

    public ReadSet(boolean tracked) {
        this(tracked, 1);
    }

    /** @param results how many results the work gives */
    public ReadSet(boolean tracked, int results) {
        this.tracked = tracked;
        this.results = Math.max(1, results);
    }

    /** Returns the set of the work that this thread is in. */
    public static @Nullable ReadSet current() {
        ReadSet current = bound.get() == 0 ? null : OF_THREAD.get();
        if (current != null && !Thread.currentThread().equals(current.owner)) {
            current.followed = true;
        }
        return current;
    }

    /** Runs work whose reads do not count. */
    public static <T extends @Nullable Object> T untracked(Supplier<T> work) {
        ReadSet outer = bind(null);
        try {
            return work.get();
        } finally {
            bind(outer);
        }
    }

    /** Gathers what this thread reads until the scope is closed. */
    public Scope track() {
        ReadSet outer = current();
        tracked = tracked || (outer != null && outer.tracked);
        owner = Thread.currentThread();
        bind(this);
        return () -> {
            bind(outer);
            if (outer != null) {
                handTo(outer);
            }
        };
    }

    /**
     * Takes what the work has returned, and returns it. A future's work may have been on another thread, even if it is
     * done. A publisher's has yet to begin, and cannot be followed.
     */
    public <T extends @Nullable Object> T returning(T result) {
        if (!tracked || result == null) {
            return result;
        }
        if (result instanceof Future) {
            endElsewhere();
        } else if (ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass()) != null) {
            dependOn(Dependency.EVERY_WRITE);
        }
        return result;
    }

    /** Says that the work goes on on another thread. Unless it is followed there, it depends on every write. */
    public void endElsewhere() {
        update(() -> endsElsewhere = true);
    }

    public boolean isTracked() {
        return tracked;
    }

    public void add(String cache, @Nullable Object key) {
        update(() -> reads.add(new Read(cache, reads.size() < MAX_READS ? key : null)));
    }

    /** Adds a tag that the result has even if it is not tracked. */
    public void tag(String name) {
        update(() -> ownTags.add(name));
        dependOn(name);
    }

    public void dependOn(String name) {
        dependOn(name, 0);
    }

    /** Takes the token of an entry which is still to be stored, or else zero. */
    public void dependOn(String name, long token) {
        update(() -> {
            if (tracked && !overflowed) {
                dependencies.merge(name, token, (known, other) -> other != 0 ? other : known);
            }
            if (!overflowed && dependencies.size() > MAX_READS) {
                RowTags.coarsen(dependencies, Terms.MAX_TAGS);
                overflowed = dependencies.size() > Terms.MAX_TAGS;
            }
        });
    }

    /** Adds a read whose dependencies are better known later, and may never be asked for. */
    public void defer(Consumer<ReadSet> read) {
        update(() -> {
            if (deferred.size() == MAX_DEFERRED) {
                resolve();
            }
            deferred.add(read);
        });
    }

    /** Says that something was read which expires at a time, in milliseconds since the epoch. */
    public void expireBy(long time) {
        update(() -> expiresAt = Math.min(expiresAt, time));
    }

    /** Says that the data may have been seen as they were at a reading of {@link System#nanoTime()}. */
    public void since(long time) {
        update(() -> start = start != null && start - time < 0 ? start : time);
    }

    /** Says that something was read which nobody else may see, since it is not committed. */
    public void storeNothing() {
        update(() -> storable = false);
    }

    /** Says which cache a tenant's key was looked up in, or that none counts. */
    public void readOfTenant(@Nullable String cache) {
        update(() -> tenantsCache = cache);
    }

    /** Adds what other work has read, or goes on to read. */
    public void include(ReadSet other) {
        update(() -> parts.add(other));
    }

    /** Adds what other work has read so far. */
    public void addAll(ReadSet other) {
        Summary read = other.summary();
        update(() -> {
            read.reads.forEach(each -> add(each.cache, each.key));
            read.dependencies.forEach(this::dependOn);
            expireBy(read.expiresAt);
            Optional.ofNullable(read.start).ifPresent(this::since);
            storable &= read.storable;
            Optional.ofNullable(read.tenantsCache).ifPresent(this::readOfTenant);
        });
    }

    public synchronized Summary summary() {
        Summary known = summary;
        if (known == null) {
            known = parts.isEmpty() ? summarise() : withParts().summarise();
            summary = known;
        }
        return known;
    }

    private Summary summarise() {
        resolve();
        Map<String, Long> all = new LinkedHashMap<>(dependencies);
        if (tracked && endsElsewhere && !followed) {
            all.put(Dependency.EVERY_WRITE, 0L);
        }
        RowTags.coarsen(all, Math.min(Terms.MAX_TAGS, MAX_ROWS_OF_A_BULK / results));
        return new Summary(List.copyOf(reads), all, List.copyOf(ownTags), expiresAt, start, storable, tenantsCache);
    }

    private ReadSet withParts() {
        ReadSet all = new ReadSet(tracked, results);
        Set<ReadSet> seen = new HashSet<>();
        for (Deque<ReadSet> open = new ArrayDeque<>(List.of(this)); !open.isEmpty(); ) {
            ReadSet part = open.remove();
            if (seen.add(part)) {
                open.addAll(part.copyTo(all));
            }
        }
        return all;
    }

    /** Copies all but its parts, which it returns. */
    private synchronized List<ReadSet> copyTo(ReadSet all) {
        resolve();
        reads.forEach(read -> all.add(read.cache, read.key));
        dependencies.forEach(all::dependOn);
        all.ownTags.addAll(ownTags);
        all.expireBy(expiresAt);
        Optional.ofNullable(start).ifPresent(all::since);
        all.storable &= storable;
        Optional.ofNullable(tenantsCache).ifPresent(all::readOfTenant);
        if ((endsElsewhere && !followed) || (!tracked && owner != null)) {
            all.dependOn(Dependency.EVERY_WRITE);
        }
        return List.copyOf(parts);
    }

    private void handTo(ReadSet outer) {
        boolean goesOn;
        synchronized (this) {
            goesOn = endsElsewhere;
        }
        if (goesOn && outer.tracked) {
            outer.include(this);
        } else {
            outer.addAll(this);
        }
    }

    private void resolve() {
        List<Consumer<ReadSet>> open = List.copyOf(deferred);
        deferred.clear();
        open.forEach(read -> read.accept(this));
    }

    private synchronized void update(Runnable change) {
        change.run();
        summary = null;
    }

    private static @Nullable ReadSet bind(@Nullable ReadSet reads) {
        ReadSet before = OF_THREAD.get();
        OF_THREAD.set(reads);
        if ((reads == null) != (before == null)) {
            bound.addAndGet(reads == null ? -1 : 1);
        }
        return before;
    }

    /** One hit, of a key that is encoded or immutable, or else of any key. */
    public record Read(String cache, @Nullable Object key) {}

    /**
     * All that was read.
     *
     * @param dependencies their names, each with its token if that is known ahead of its entry
     * @param tenantsCache one in which a tenant's key was looked up
     */
    public record Summary(
            List<Read> reads,
            Map<String, Long> dependencies,
            List<String> ownTags,
            long expiresAt,
            @Nullable Long start,
            boolean storable,
            @Nullable String tenantsCache) {}

    public interface Scope extends AutoCloseable {

        @Override
        void close();
    }
}
