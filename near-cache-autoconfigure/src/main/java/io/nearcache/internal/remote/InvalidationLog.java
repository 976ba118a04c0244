package io.nearcache.internal.remote;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.nio.serialization.HazelcastSerializationException;
import com.hazelcast.ringbuffer.ReadResultSet;
import com.hazelcast.ringbuffer.Ringbuffer;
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
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The calls on the ring buffer that holds the invalidation log. All throw {@link UnavailableException}. */
public final class InvalidationLog {

    private static final int MAX_ITEMS_A_READ = 1000;

    private final Link link;
    private final Opening<Ring> ring;
    private final long origin = new SecureRandom().nextLong();
    private final AtomicLong serial = new AtomicLong();

    /** Whether each of our records that the follower has yet to read was acknowledged, by its serial. */
    private final Map<Long, Boolean> unread = new ConcurrentHashMap<>();

    InvalidationLog(HazelcastInstance hazelcast, String name, Link link, Executor pool) {
        this.link = link;
        this.ring = new Opening<>(link, pool, () -> Ring.open(hazelcast, name), unused -> {});
    }

    public static long nowMicros() {
        return ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
    }

    public boolean isOwn(LogRecord record) {
        return record.origin() == origin;
    }

    public void append(List<Notice> notices, Deadline deadline) {
        link.requireUp();
        LogRecord record = newRecord(notices);
        // Listed first, since the follower may read it before the acknowledgement comes.
        unread.put(record.serial(), false);
        try {
            link.call(deadline, appending(record, deadline), null);
            unread.replace(record.serial(), true);
        } finally {
            unread.remove(record.serial(), false);
        }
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
        return new Item(sequence, record);
    }

    /** Reads what the log holds now, from a sequence on. */
    public Page read(long from) {
        Page page = beginRead(from, 0).await(link.deadline());
        if (page == null) {
            throw link.failed(new TimeoutException());
        }
        return page;
    }

    /** Begins a read that ends once the log holds something after this sequence. */
    public Read beginWaitingRead(long from) {
        return beginRead(from, 2);
    }

    private Read beginRead(long from, int minItems) {
        Deadline deadline = link.deadline();
        Ring open = ring.get(deadline);
        return new Read(
                Objects.requireNonNull(link.callEvenIfDown(deadline, () -> open.read(from, minItems))), open.maxItems);
    }

    private LogRecord newRecord(List<Notice> notices) {
        return new LogRecord(origin, serial.incrementAndGet(), nowMicros(), notices);
    }

    private Callable<@Nullable Long> appending(LogRecord record, Deadline deadline) {
        Ringbuffer<Object> buffer = ring.get(deadline).buffer;
        byte[] bytes = record.encode();
        return () -> buffer.add(bytes);
    }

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
            Ringbuffer<Object> buffer = hazelcast.getRingbuffer(name);
            return new Ring(buffer, (int) Math.min(MAX_ITEMS_A_READ, buffer.capacity()), ClientCalls.of(buffer));
        }

        Future<ReadResultSet<Object>> read(long from, int minItems) {
            return direct != null
                    ? direct.readMany(from, minItems, maxItems)
                    : buffer.readManyAsync(from, minItems, maxItems, null).toCompletableFuture();
        }
    }
}
