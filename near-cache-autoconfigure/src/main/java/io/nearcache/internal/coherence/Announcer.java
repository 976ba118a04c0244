package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.InvalidationLog;
import io.nearcache.internal.remote.log.Notice;
import io.nearcache.internal.remote.log.NoticeFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Appends notices to the log, on the writers' own threads. A lone writer sends at once. Those that come just after a record
 * has set out share the next one, which the first of them to wait sends.
 */
final class Announcer {

    /** The log keeps 10,000 records in one partition's memory, so none may be large. */
    private static final int MAX_RECORD_BYTES = 16 * 1024;

    private static final int MAX_RECORDS_A_CALL = 100;

    /** The longest that a record waits for the one before it. At a distance, a whole round trip would double a write's time. */
    private static final Duration GATHERING_TIME = Duration.ofNanos(300_000);

    private final InvalidationLog log;
    private final Link link;

    private final int maxNotices;

    // Guarded by this.
    private @Nullable Batch open;
    private CompletableFuture<Boolean> latest = CompletableFuture.completedFuture(true);
    private Deadline nextDue = Deadline.in(Duration.ZERO);

    Announcer(InvalidationLog log, Link link, int maxNotices) {
        this.log = log;
        this.link = link;

        this.maxNotices = maxNotices;
    }

    static Notice.Written noticeOf(String cache, Change change) {
        if (change instanceof Change.OfKey ofKey) {
            return new Notice.KeyWritten(cache, ofKey.key().bytes());
        }
        return change instanceof Change.Matching matching
                ? new Notice.PatternsEvicted(cache, matching.patterns())
                : new Notice.CacheCleared(cache);
    }

    static Change changeOf(Notice.Written notice, KeyCodec keys) {
        if (notice instanceof Notice.KeyWritten written) {
            return new Change.Evict(keys.decode(written.key()));
        }
        return notice instanceof Notice.PatternsEvicted evicted
                ? new Change.Matching(evicted.patterns(), keys)
                : new Change.Clear();
    }

    /** Gives notices their place, in this order. They are sure to be sent only once the reply is waited for. */
    Reply begin(List<Notice> notices, Deadline deadline) {
        int bytes = sizeOf(notices);
        if (notices.isEmpty() || maxNotices == 1 || notices.size() > maxNotices || bytes > MAX_RECORD_BYTES) {
            return beginAlone(notices, deadline);
        }
        link.requireUp();
        synchronized (this) {
            Batch batch = open;
            if (batch == null || !batch.content.add(notices, bytes)) {
                batch = new Batch(latest);
                batch.content.add(notices, bytes);
                open = batch;
                latest = batch.sent;
            }
            Batch joined = batch;
            return () -> joined.await(deadline);
        }
    }

    /** Sends notices at once, in as few records as they fit. */
    Reply beginAlone(List<Notice> notices, Deadline deadline) {
        List<List<Notice>> records = new ArrayList<>();
        Content content = null;
        for (Notice notice : notices) {
            if (content == null || !content.add(List.of(notice), NoticeFormat.sizeOf(notice))) {
                content = new Content();
                content.add(List.of(notice), NoticeFormat.sizeOf(notice));
                records.add(content.notices);
            }
        }
        Reply first = records.isEmpty() ? Reply.of(true) : append(records, 0, deadline);
        return () -> {
            first.await();
            for (int from = MAX_RECORDS_A_CALL; from < records.size(); from += MAX_RECORDS_A_CALL) {
                append(records, from, link.deadline()).await();
            }
            return true;
        };
    }

    private Reply append(List<List<Notice>> records, int from, Deadline deadline) {
        return log.beginAppend(records.subList(from, Math.min(records.size(), from + MAX_RECORDS_A_CALL)), deadline);
    }

    private static int sizeOf(List<Notice> notices) {
        int bytes = 0;
        for (Notice notice : notices) {
            bytes += NoticeFormat.sizeOf(notice);
        }
        return bytes;
    }

    private synchronized Deadline nextDue() {
        return nextDue;
    }

    private synchronized void seal(Batch batch) {
        if (open == batch) {
            open = null;
            nextDue = Deadline.in(GATHERING_TIME);
        }
    }

    /** The notices of one record. */
    private final class Content {

        private final List<Notice> notices = new ArrayList<>(4);
        private int bytes;

        /** Adds all or none, and tells which. */
        boolean add(List<Notice> more, int size) {
            boolean fits = notices.isEmpty()
                    || (notices.size() + more.size() <= maxNotices && bytes + size <= MAX_RECORD_BYTES);
            if (fits) {
                notices.addAll(more);
                bytes += size;
            }
            return fits;
        }
    }

    private final class Batch {

        private final Content content = new Content();
        private final CompletableFuture<Boolean> predecessor;
        private final CompletableFuture<Boolean> sent = new CompletableFuture<>();
        private final AtomicBoolean hasSender = new AtomicBoolean();

        Batch(CompletableFuture<Boolean> predecessor) {
            this.predecessor = predecessor;
        }

        boolean await(Deadline deadline) {
            if (hasSender.compareAndSet(false, true)) {
                send(deadline);
            } else if (!deadline.await(sent) || !sent.join()) {
                throw new UnavailableException("the log record was not acknowledged");
            }
            return true;
        }

        private void send(Deadline deadline) {

            boolean acknowledged = false;
            try {
                nextDue().await(predecessor);
                seal(this);

                log.beginAppend(List.of(content.notices), deadline).await();
                acknowledged = true;
            } finally {
                // Also after an error, or later writers would join a batch that nobody sends.
                seal(this);

                sent.complete(acknowledged);
            }
        }
    }
}
