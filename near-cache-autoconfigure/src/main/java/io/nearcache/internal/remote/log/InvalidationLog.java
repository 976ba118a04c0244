package io.nearcache.internal.remote.log;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.nio.serialization.HazelcastSerializationException;
import com.hazelcast.ringbuffer.OverflowPolicy;
import com.hazelcast.ringbuffer.ReadResultSet;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.BadSetting;
import io.nearcache.internal.remote.link.ClientCalls;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Opening;
import io.nearcache.internal.remote.link.Portion;
import io.nearcache.internal.remote.link.Proxies;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import java.security.SecureRandom;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The calls on the ring buffer that holds the invalidation log. All throw {@link UnavailableException}. */
public final class InvalidationLog {

    private static final int MAX_ITEMS_A_READ = 1000;

    /** The last record seen, and one more. */
    private static final int MIN_ITEMS_A_READ = 2;

    /** How many of our records are remembered for a follower that is behind. The latest are enough to show a loss. */
    private static final int MAX_UNREAD = 50_000;

    private final Link link;
    private final Opening<Ring> ring;
    private final Portion pageSize;
    private final LastClear lastClear;
    private final ControlMap controls;
    private final long origin = new SecureRandom().nextLong();
    private final AtomicLong serial = new AtomicLong(LogRecord.SERIAL_BASE);

    /** Whether each of our records that the follower has yet to read was acknowledged, by its serial. */
    private final Map<Long, Boolean> unread = new ConcurrentHashMap<>();

    private final AtomicReference<@Nullable Tail> tail = new AtomicReference<>();
    private volatile long acknowledgedAtMillis;

    public InvalidationLog(HazelcastInstance hazelcast, String name, Link link, Executor pool) {
        this.link = link;
        this.ring = new Opening<>(link, pool, () -> Ring.open(hazelcast, name), unused -> {});
        this.pageSize = new Portion(MIN_ITEMS_A_READ, MAX_ITEMS_A_READ);
        this.lastClear = new LastClear(hazelcast, name, link);
        this.controls = new ControlMap(hazelcast, name, link);
    }

    public ControlMap controls() {
        return controls;
    }

    public LastClear lastClear() {
        return lastClear;
    }

    /** Returns the time since the epoch at which a write of ours was last acknowledged. */
    public long acknowledgedAtMillis() {
        return acknowledgedAtMillis;
    }

    public static long nowMicros() {
        return ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
    }

    /** Returns the random number that this instance goes by. */
    public long origin() {
        return origin;
    }

    /** Returns a sequence at or after that of every record that the log held at a reading of {@link System#nanoTime()}. */
    public long tailSince(long time, Deadline deadline) {
        Tail known = tail.get();
        if (known != null && known.askedAt - time > 0) {
            return known.sequence;
        }
        link.requireUp();
        Ringbuffer<Object> buffer = ring.get(deadline).buffer;
        long askedAt = System.nanoTime();
        return noteTail(askedAt, link.call(deadline, buffer::tailSequence, null));
    }

    private long noteTail(long askedAt, @Nullable Long sequence) {
        Tail seen = new Tail(askedAt, Objects.requireNonNull(sequence));
        tail.updateAndGet(known -> known != null && known.askedAt - askedAt > 0 ? known : seen);
        return seen.sequence;
    }

    public boolean isOwn(LogRecord record) {
        return record.origin() == origin;
    }

    /** Sends a record for each list of notices, in one call. */
    public Reply beginAppend(List<List<Notice>> notices, Deadline deadline) {
        link.requireUp();
        Ring open = ring.get(deadline);
        List<LogRecord> records = notices.stream().map(this::newRecord).toList();
        List<byte[]> bytes = records.stream().map(LogRecord::encode).toList();
        // Listed first, since the follower may read them before the acknowledgement comes.
        records.forEach(record -> unread.put(record.serial(), false));
        long sentAt = System.nanoTime();
        Supplier<@Nullable Long> answer;
        try {
            answer = link.send(deadline, () -> open.add(bytes), null);
        } catch (UnavailableException e) {
            records.forEach(record -> unread.remove(record.serial()));
            throw e;
        }
        return () -> {
            try {
                noteTail(sentAt, answer.get());
                acknowledgedAtMillis = System.currentTimeMillis();
                records.forEach(record -> unread.replace(record.serial(), true));
                return true;
            } finally {
                records.forEach(record -> unread.remove(record.serial(), false));
            }
        };
    }

    /** Notes that the follower has come to a record. */
    public void markRead(LogRecord record) {
        if (isOwn(record)) {
            unread.remove(record.serial());
        }
    }

    /** Returns a test of whether the follower has come to all of our records that are acknowledged by now. */
    public BooleanSupplier ownRecordsRead() {
        Set<Long> due = new HashSet<>();
        unread.forEach((number, acknowledged) -> {
            if (acknowledged) {
                due.add(number);
            }
        });
        return () -> due.stream().noneMatch(unread::containsKey);
    }

    /** Appends a record for the follower to start from. Like all that the follower does, it is tried in an outage too. */
    public Item appendAnchor(List<Notice> notices) {
        Deadline deadline = link.deadline();
        LogRecord record = newRecord(notices);
        long sequence = Objects.requireNonNull(link.callEvenIfDown(deadline, appending(record, deadline)));
        // The follower will never come to what is before it.
        unread.clear();
        tail.set(null);
        return new Item(sequence, record);
    }

    /** Reads what the log holds now, from a sequence on. */
    public Page read(long from) {
        Read read = beginRead(from, 0);
        Deadline deadline = link.deadline();
        return pageSize.call(deadline, () -> {
            Page page = read.await(deadline);
            if (page == null) {
                read.giveUp();
                throw link.failed(new TimeoutException());
            }
            return page;
        });
    }

    /** Begins a read that ends once the log holds something after this sequence. */
    public Read beginWaitingRead(long from) {
        return beginRead(from, MIN_ITEMS_A_READ);
    }

    private Read beginRead(long from, int minItems) {
        Deadline deadline = link.deadline();
        Ring open = ring.get(deadline);
        if (open.maxItems < MIN_ITEMS_A_READ) {
            link.goDown(BadSetting.LOG_CAPACITY.describe());
            throw new UnavailableException(BadSetting.LOG_CAPACITY.describe());
        }
        int maxItems = Math.min(open.maxItems, pageSize.size());
        return new Read(
                Objects.requireNonNull(link.callEvenIfDown(deadline, () -> open.read(from, minItems, maxItems))),
                maxItems);
    }

    private LogRecord newRecord(List<Notice> notices) {
        long number = serial.incrementAndGet();
        unread.remove(number - MAX_UNREAD);
        return new LogRecord(origin, number, nowMicros(), notices);
    }

    private Callable<@Nullable Long> appending(LogRecord record, Deadline deadline) {
        Ringbuffer<Object> buffer = ring.get(deadline).buffer;
        byte[] bytes = record.encode();
        return () -> buffer.add(bytes);
    }

    /** The last sequence, as the answer to a call told it that was sent at a reading of {@link System#nanoTime()}. */
    private record Tail(long askedAt, long sequence) {}

    /** A record with its place in the log. The record is {@code null} if it could not be read. */
    public record Item(long sequence, @Nullable LogRecord record) {}

    /** The answer to a read. Hazelcast moves a sequence that is out of range, so it may start anywhere. */
    public record Page(List<Item> items, boolean reachesTail) {}

    /** A read under way. */
    public final class Read {

        private final Future<ReadResultSet<Object>> answer;
        private final int maxItems;

        private Read(Future<ReadResultSet<Object>> answer, int maxItems) {
            this.answer = answer;
            this.maxItems = maxItems;
        }

        /** Returns {@code null} if the read is still under way at the deadline, or is given up. */
        public @Nullable Page await(Deadline deadline) {
            try {
                return toPage(answer.get(Math.max(1, deadline.remainingNanos()), NANOSECONDS));
            } catch (TimeoutException | CancellationException e) {
                return null;
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                return null;
            } catch (ExecutionException e) {
                throw link.failed(e.getCause() != null ? e.getCause() : e);
            }
        }

        /** Wakes the thread that waits for this. */
        public void giveUp() {
            answer.cancel(false);
        }

        private Page toPage(ReadResultSet<Object> result) {
            List<Item> items = new ArrayList<>(result.size());
            for (int i = 0; i < result.size(); i++) {
                items.add(new Item(result.getSequence(i), decode(result, i)));
            }
            return new Page(items, items.size() < maxItems);
        }

        private @Nullable LogRecord decode(ReadResultSet<Object> result, int index) {
            try {
                return LogRecord.decode(result.get(index));
            } catch (HazelcastSerializationException foreign) {
                return null;
            }
        }
    }

    private record Ring(
            Ringbuffer<Object> buffer,
            int maxItems,
            @Nullable ClientCalls direct) {

        static Ring open(HazelcastInstance hazelcast, String name) {
            Ringbuffer<Object> buffer = Proxies.ringbuffer(hazelcast, name);
            return new Ring(buffer, (int) Math.min(MAX_ITEMS_A_READ, buffer.capacity()), ClientCalls.of(buffer));
        }

        Future<Long> add(List<byte[]> records) {
            return direct != null
                    ? direct.addAll(records)
                    : buffer.addAllAsync(records, OverflowPolicy.OVERWRITE).toCompletableFuture();
        }

        Future<ReadResultSet<Object>> read(long from, int minItems, int count) {
            return direct != null
                    ? direct.readMany(from, minItems, count)
                    : buffer.readManyAsync(from, minItems, count, null).toCompletableFuture();
        }
    }
}
