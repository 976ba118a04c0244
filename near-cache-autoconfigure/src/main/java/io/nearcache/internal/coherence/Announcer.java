package io.nearcache.internal.coherence;

import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.InvalidationLog;
import io.nearcache.internal.remote.Notice;
import io.nearcache.internal.remote.UnavailableException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Appends notices to the log, on the writers' own threads. A lone writer sends at once. Those that come while a record is
 * on its way share the next one, which the first of them sends.
 */
final class Announcer {

    /** The log keeps 10,000 records in one partition's memory, so none may be large. */
    private static final int MAX_RECORD_BYTES = 16 * 1024;

    private final InvalidationLog log;
    private final int maxNotices;

    // Guarded by this.
    private @Nullable Batch open;
    private CompletableFuture<Boolean> latest = CompletableFuture.completedFuture(true);

    Announcer(InvalidationLog log, int maxNotices) {
        this.log = log;
        this.maxNotices = maxNotices;
    }

    /** Returns once the notice is in the log. */
    void announce(Notice notice, Deadline deadline) {
        if (maxNotices == 1) {
            log.append(List.of(notice), deadline);
            return;
        }
        Batch batch;
        CompletableFuture<Boolean> predecessor = null;
        synchronized (this) {
            batch = open;
            if (batch == null || !batch.hasRoomFor(notice)) {
                batch = new Batch();
                open = batch;
                predecessor = latest;
                latest = batch.sent;
            }
            batch.add(notice);
        }
        if (predecessor != null) {
            deadline.await(predecessor);
            send(batch, deadline);
        } else if (!deadline.await(batch.sent) || !batch.sent.join()) {
            throw new UnavailableException("the log record was not acknowledged");
        }
    }

    /** Returns once all the notices are in the log, in as few records as they fit. */
    void announceAll(List<Notice> notices, Supplier<Deadline> deadlineOfRecord) {
        Batch batch = new Batch();
        for (Notice notice : notices) {
            if (!batch.hasRoomFor(notice)) {
                log.append(batch.notices, deadlineOfRecord.get());
                batch = new Batch();
            }
            batch.add(notice);
        }
        if (!batch.notices.isEmpty()) {
            log.append(batch.notices, deadlineOfRecord.get());
        }
    }

    private void send(Batch batch, Deadline deadline) {
        synchronized (this) {
            if (open == batch) {
                open = null;
            }
        }
        boolean sent = false;
        try {
            log.append(batch.notices, deadline);
            sent = true;
        } finally {
            batch.sent.complete(sent);
        }
    }

    private final class Batch {

        private final List<Notice> notices = new ArrayList<>(2);
        private final CompletableFuture<Boolean> sent = new CompletableFuture<>();
        private int bytes;

        boolean hasRoomFor(Notice notice) {
            return notices.isEmpty() || (notices.size() < maxNotices && bytes + notice.size() <= MAX_RECORD_BYTES);
        }

        void add(Notice notice) {
            notices.add(notice);
            bytes += notice.size();
        }
    }
}
