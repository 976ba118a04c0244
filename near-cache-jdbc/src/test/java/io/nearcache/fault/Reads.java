package io.nearcache.fault;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Row.Origin;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** The ways in which one thread reads, each recorded in its journal. */
final class Reads {

    private static final Executor FUTURES = Executors.newCachedThreadPool();
    private static final int LARGE_VALUE_BYTES = 300_000;

    private final Service service;
    private final Rows rows;
    private final Journal journal;
    private final Random random;

    Reads(Service service, Journal journal, Random random) {
        this.service = service;
        this.rows = service.rows();
        this.journal = journal;
        this.random = random;
    }

    /** Takes the time of a method: mostly a few milliseconds, and now and then long enough for others to overtake it. */
    static int millisOfMethod(Random random) {
        return random.nextInt(100) == 0 ? 150 : random.nextInt(10);
    }

    static void stall(int millis) {
        LockSupport.parkNanos(MILLISECONDS.toNanos(millis));
    }

    void loadCached(int key, boolean byQuery) {
        read(new Body(key, Origin.LOAD), false, body -> service.sessions()
                .readCached(key, byQuery, random.nextBoolean(), body::run));
    }

    void get(int key) {
        if (Table.of(key) == Table.REGION) {
            loadCached(key, false);
            return;
        }
        read(new Body(key, Origin.LOAD), false, body -> {
            Object value = service.cacheOf(key).get(key, Object.class);
            return value instanceof Parcel parcel ? parcel.row() : (Row) value;
        });
    }

    void load(int key, boolean sync) {
        load(new Body(key, Origin.LOAD), sync);
    }

    void loadFuture(int key, boolean sync) {
        read(
                new Body(key, Origin.LOAD),
                sync,
                body -> (sync ? rows.syncFuture(key, body::start) : rows.plainFuture(key, body::start)).join());
    }

    void loadTaggedByResult(int key) {
        read(new Body(key, Origin.LATE_TAG), false, body -> rows.taggedByResult(key, body::run));
    }

    /** The row may change between the transaction's snapshot and its call. */
    void loadInSnapshot(int key, boolean readOnly, boolean sync) {
        loadInSnapshot(key, readOnly, sync, () -> stall(random.nextInt(30)));
    }

    /** The row does change meanwhile, by a write on another thread and so outside the transaction. */
    void loadInOvertakenSnapshot(int key, Runnable write) {
        loadInSnapshot(key, random.nextBoolean(), random.nextBoolean(), () -> CompletableFuture.runAsync(write, FUTURES)
                .join());
    }

    /** The row may change between its load into the request's session and the call. */
    void loadInSession(int key, Runnable meanwhile) {
        inSession(key, entity -> CompletableFuture.runAsync(meanwhile, FUTURES).join());
    }

    /** No write ever makes this version. */
    void loadWithUnsavedChange(int key) {
        inSession(key, entity -> entity.version = -1);
    }

    void loadNested(int key, boolean sync) {
        load(new Body(key, Origin.NESTED), sync);
    }

    void loadTracked(int key, boolean sync) {
        load(new Body(key, Origin.TRACKED), sync);
    }

    void loadLarge(int key) {
        loadParcel(key, () -> new byte[LARGE_VALUE_BYTES]);
    }

    void loadUncacheable(int key) {
        loadParcel(key, () -> (Supplier<String>) new StringBuilder()::toString);
    }

    void loadAndThrow(int key) {
        loadParcel(key, () -> {
            throw new MethodFailure();
        });
    }

    private void loadInSnapshot(int key, boolean readOnly, boolean sync, Runnable meanwhile) {
        service.recordingFailure(journal, () -> service.transactions().inSnapshot(readOnly, () -> {
            Body body = new Body(key, Origin.SNAPSHOT);
            meanwhile.run();
            load(body, sync);
        }));
    }

    private void inSession(int key, Consumer<Sessions.Stored> beforeCall) {
        service.recordingFailure(journal, () -> service.sessions().inRequest(() -> {
            beforeCall.accept(service.sessions().find(key));
            load(new Body(key, Origin.SESSION), random.nextBoolean());
        }));
    }

    private void load(Body load, boolean sync) {
        int key = load.key;
        read(load, sync, body -> {
            if (Table.of(key) != Table.TAGGED) {
                return sync ? rows.sync(key, body::run) : rows.plain(key, body::run);
            }
            String tag = Table.tagOf(key);
            return sync ? rows.taggedSync(key, tag, body::run) : rows.tagged(key, tag, body::run);
        });
    }

    private void loadParcel(int key, Supplier<Object> cargo) {
        read(new Body(key, Origin.LOAD), true, body -> {
            try {
                return rows.sync(key, () -> new Parcel(body.run(), cargo.get())).row();
            } catch (MethodFailure e) {
                if (body.runs.get() == 0) {
                    throw new IllegalStateException("A caller got the exception of another's method", e);
                }
                return null;
            }
        });
    }

    private void read(Body body, boolean sync, Function<Body, Row> call) {
        long truth = service.database().version(body.key);
        long start = System.nanoTime();
        service.recordingFailure(journal, () -> {
            Row result = call.apply(body);
            long end = System.nanoTime();
            journal.add(new Read(
                    service.instance(), sync, body.key, start, end, truth, result, body.runs.get(), body.ranAt));
        });
    }

    record Parcel(Row row, Object cargo) {}

    private static final class MethodFailure extends RuntimeException {

        private static final long serialVersionUID = 1L;
    }

    /** The body of a cached method: it reads the row, and then takes a while, in which the row may change. */
    private final class Body {

        private final int key;
        private final Origin origin;
        private final long snapshot;
        private final Thread caller = Thread.currentThread();
        private final int millis = millisOfMethod(random);
        private final AtomicInteger runs = new AtomicInteger();
        private volatile long ranAt;

        Body(int key, Origin origin) {
            this.key = key;
            this.origin = origin;
            this.snapshot = service.database().version(key);
        }

        Row run() {
            return finish(begin());
        }

        CompletableFuture<Row> start() {
            long version = begin();
            return CompletableFuture.supplyAsync(() -> finish(version), FUTURES);
        }

        private long begin() {
            runs.incrementAndGet();
            ranAt = System.nanoTime();
            // A refresh in the background is outside its caller's transaction or session.
            return switch (origin == Origin.NESTED
                            || origin == Origin.TRACKED
                            || Thread.currentThread().equals(caller)
                    ? origin
                    : Origin.LOAD) {
                case SNAPSHOT -> snapshot;
                case SESSION -> service.sessions().find(key).version;
                case NESTED -> rows.inner(key, () -> service.database().version(key));
                case TRACKED -> readTracked();
                default -> service.database().version(key);
            };
        }

        private long readTracked() {
            Supplier<Long> version = () -> service.database().version(key);
            if (Table.of(key) == Table.TRACKING) {
                return service.manager().getCache(Table.sourceOf(key)).get(key, version::get);
            }
            Supplier<Long> query = () -> {
                service.table().read(key, millis % 2 == 0);
                return version.get();
            };
            // Some get their dependencies from an inner result.
            return millis % 3 == 0
                    ? service.manager().getCache(Table.cacheOf(key)).get(-key, query::get)
                    : query.get();
        }

        private Row finish(long version) {
            stall(millis);
            return new Row(key, version, origin, service.instance(), System.nanoTime());
        }
    }
}
