package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Notice;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What the log and this instance know of one of our writes: its {@code I} and {@code W} notices, their renewal, and the notices
 * that confirm it. Any thread may end it.
 */
public final class Intent {

    /** A method that runs for longer is taken to have hung, or its future to be lost. */
    private static final long LONGEST_NANOS = TimeUnit.HOURS.toNanos(6);

    private final Context context;
    private final String cache;
    private final RecentWrites.Open open;

    // Guarded by this. Each change that the log has acknowledged is mapped to whether it was as imminent.
    private final Map<Change, Boolean> acknowledged = new HashMap<>(2);
    private final List<Notice> written = new ArrayList<>(1);
    private final List<Notice.Confirmed> ends = new ArrayList<>(1);
    private RecentWrites.Weight weight = RecentWrites.Weight.CHANGE;
    private long number;
    private long renewedAt;
    private long sentAgainAt;
    private long renewsUntil;
    private Runnable whenRunOut = () -> {};
    private @Nullable Intent successor;
    private boolean ended;

    Intent(Context context, String cache, RecentWrites recent) {
        this.context = context;
        this.cache = cache;
        this.open = recent.new Open(context.origin, Thread.currentThread());
        this.renewsUntil = context.clock.nanos() + LONGEST_NANOS;
    }

    /** Returns its place in the table of recent writes. */
    public RecentWrites.Open open() {
        return open;
    }

    /** Says which results it keeps out, before it has any change. */
    public synchronized void weigh(RecentWrites.Weight lesser) {
        weight = lesser;
    }

    /** Tells this instance of changes that may be made, or are about to be. */
    public void plan(List<Change> changes, boolean imminent) {
        add(changes, imminent, false);
    }

    /** Tells this instance that changes have been made. From now on no read here sees the old values. */
    public void made(List<Change> changes) {
        add(changes, true, true);
    }

    /**
     * Tells the log of those among some changes that it has not acknowledged. The reply throws unless it does.
     *
     * @param strict whether the reply also waits until no other instance will serve them
     */
    public Reply announce(List<Change> changes, boolean imminent, boolean strict, Deadline deadline) {
        Map<Change, Boolean> news = new LinkedHashMap<>();
        List<Notice> notices;
        long sentAs;
        synchronized (this) {
            // Once it has lapsed, the end that an adopter gives it may come at any time.
            boolean fresh = number != 0 && !hasLapsed();
            for (Change change : changes) {
                Boolean known = fresh ? acknowledged.get(change.asRemoval()) : null;
                if (known == null || (imminent && !known)) {
                    news.put(change.asRemoval(), imminent);
                }
            }
            if (news.isEmpty()) {
                return Reply.of(true);
            }
            context.link.requireUp();
            if (!fresh) {
                renumber();
            }
            sentAs = number;
            notices = noticesOf(news);
        }
        Holders.Call call = strict ? context.holders.newCall(context.numbers.incrementAndGet()) : null;
        if (call != null) {
            notices.add(new Notice.RollCall(call.number()));
        }
        Reply appended = context.announcer.begin(notices, deadline);
        return () ->
                appended.await() && (call == null || call.await(context.link.deadline())) && acknowledge(sentAs, news);
    }

    /** Notes that the map has seen changes. The log hears of that with the end. */
    public synchronized void landed(List<Change> changes) {
        changes.forEach(change -> written.add(Announcer.noticeOf(cache, change)));
        close(changes);
    }

    /** Has the confirmation sent, unless it has ended. It never blocks. */
    public synchronized void end() {
        if (!ended) {
            ended = true;
            close(changes());
            if (!ends.isEmpty()) {
                written.addAll(ends);
                context.confirmations.add(written);
            }
            context.running.remove(this);
        }
    }

    /** Returns the removals of all that it has planned or made, and that has not landed. */
    public List<Change> changes() {
        return List.copyOf(open.changes().keySet());
    }

    /** Says whether its change is still being worked on, and what happens once it has not been for too long. */
    public synchronized void renew(boolean wanted, Runnable runOut) {
        renewsUntil = context.clock.nanos() + (wanted ? LONGEST_NANOS : 0);
        whenRunOut = runOut;
    }

    /** Makes its end that of another instance's intent too. */
    synchronized void adopt(Notice.Confirmed end) {
        ends.add(end);
    }

    /** Takes over a later intent, which is then confirmed with this one. Only one thread at a time may do so. */
    synchronized void absorb(Intent later) {
        synchronized (later) {
            if (later.number != 0 && !later.hasLapsed()) {
                if (number == 0 || hasLapsed()) {
                    acknowledged.clear();
                    number = later.number;
                    renewedAt = later.renewedAt;
                    sentAgainAt = later.sentAgainAt;
                }
                renewedAt = later.renewedAt - renewedAt < 0 ? later.renewedAt : renewedAt;
                later.acknowledged.forEach(
                        (change, imminent) -> acknowledged.merge(change, imminent, Boolean::logicalOr));
            }
            weight = later.weight.compareTo(weight) > 0 ? later.weight : weight;
            if (number < 0 && weight == RecentWrites.Weight.CHANGE) {
                number = 0;
            }
            written.addAll(later.written);
            ends.addAll(later.ends);
            open.absorb(later.open);
            later.ended = true;
            later.successor = this;
        }
        context.running.remove(later);
    }

    /** Lets a clear or a pattern take the place of some changes. */
    synchronized void sweep(Change sweep, List<Change> replaced) {
        open.sweep(sweep);
        close(replaced);
    }

    private void add(List<Change> changes, boolean imminent, boolean made) {
        synchronized (this) {
            if (!ended) {
                context.running.add(this);
                open.add(changes, weight, imminent, made);
            }
        }
    }

    private void close(List<Change> changes) {
        open.close(changes);
        changes.forEach(change -> acknowledged.remove(change.asRemoval()));
    }

    /** To other instances, a number below zero marks a put after a miss. */
    private void renumber() {
        acknowledged.clear();
        number = context.numbers.incrementAndGet() * (weight == RecentWrites.Weight.PUT_AFTER_MISS ? -1 : 1);
        ends.add(new Notice.Confirmed(context.origin, number));
        renewedAt = context.clock.nanos();
        sentAgainAt = renewedAt;
    }

    private synchronized boolean acknowledge(long sentAs, Map<Change, Boolean> sent) {
        if (sentAs == number) {
            acknowledged.putAll(sent);
        }
        return true;
    }

    /** Tells whether the others may adopt it before a removal that begins now has landed. */
    private boolean hasLapsed() {
        return context.clock.nanos() - renewedAt >= context.leaseNanos / 4 * 3;
    }

    private List<Notice> noticesOf(Map<Change, Boolean> changes) {
        List<Notice> notices = new ArrayList<>(changes.size() + 1);
        changes.forEach((change, imminent) ->
                notices.add(new Notice.Intended(number, imminent, Announcer.noticeOf(cache, change))));
        return notices;
    }

    private void keepUp() {
        long now = context.clock.nanos();
        List<Notice> notices = List.of();
        Runnable runOut = () -> {};
        long sentAs;
        synchronized (this) {
            sentAs = number;
            if (!ended && now - renewsUntil >= context.leaseNanos / 2) {
                runOut = whenRunOut;
            } else if (!ended && number != 0 && now - renewsUntil < 0 && now - sentAgainAt >= context.leaseNanos / 3) {
                notices = noticesOf(open.changes());
                sentAgainAt = now;
            }
        }
        runOut.run();
        if (!notices.isEmpty() && context.link.isUp()) {
            try {
                context.announcer.begin(notices, context.link.deadline()).await();
                synchronized (this) {
                    renewedAt = hasLapsed() || number != sentAs ? renewedAt : now;
                }
            } catch (UnavailableException e) {
                // It is tried again, and adopted by the others if it comes to that.
            }
            confirmAgain(sentAs);
        }
    }

    /** A renewal may have landed after the end, and opened it again. */
    private void confirmAgain(long sentAs) {
        Intent next;
        synchronized (this) {
            next = successor;
            if (ended && next == null) {
                context.confirmations.add(List.of(new Notice.Confirmed(context.origin, sentAs)));
            }
        }
        if (next != null) {
            next.confirmAgain(sentAs);
        }
    }

    /** What all intents of an instance share. */
    record Context(
            long origin,
            Announcer announcer,
            Confirmations confirmations,
            Holders holders,
            Link link,
            Clock clock,
            long leaseNanos,
            AtomicLong numbers,
            Set<Intent> running) {

        /** Renews those that are due. It waits for the cluster. */
        void keepUp() {
            running.forEach(Intent::keepUp);
        }
    }
}
