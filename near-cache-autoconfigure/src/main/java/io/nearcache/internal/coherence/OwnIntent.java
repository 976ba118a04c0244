package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.Notice;
import io.nearcache.internal.remote.Reply;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One write of one cache by this instance, from before its change until its end. The log hears of it only if it is
 * {@linkplain #announce announced}, and then also of its end. Any thread may end it.
 */
public final class OwnIntent {

    private final OwnIntents all;
    private final String cache;
    private final boolean strict;

    // Guarded by this. Each removal is mapped to whether it is pressing.
    private final Map<Change, Boolean> targets = new LinkedHashMap<>();
    private final Map<Change, Boolean> acknowledged = new HashMap<>();
    private final List<Long> numbers = new ArrayList<>(1);
    private final List<Notice> confirmation = new ArrayList<>(2);
    private long renewedAt;
    private long sentAgainAt;
    private long renewsUntil;
    private boolean ended;

    OwnIntent(OwnIntents all, String cache, boolean strict) {
        this.all = all;
        this.cache = cache;
        this.strict = strict;
    }

    public boolean isStrict() {
        return strict;
    }

    /** Tells whether the log may have heard of it. */
    public synchronized boolean isOut() {
        return !numbers.isEmpty();
    }

    public synchronized boolean hasEnded() {
        return ended;
    }

    /** Makes changes known on this instance. A put that has yet to be made is not pressing, unless it is strict. */
    public synchronized void add(List<Change> changes, boolean ahead) {
        for (Change change : changes) {
            Change removal = change.asRemoval();
            if (!ended && !targets.containsKey(removal)) {
                all.open().add(this, cache, removal, strict);
            }
            targets.merge(removal, strict || !ahead || !(change instanceof Change.Put), Boolean::logicalOr);
        }
    }

    /**
     * Tells the log of those among the added changes that it has not acknowledged. If the intent is strict, the reply also
     * waits until no instance will serve them.
     */
    public Reply announce(List<Change> changes, Deadline deadline) {
        Map<Change, Boolean> news = new LinkedHashMap<>();
        List<Notice> notices;
        long number;
        synchronized (this) {
            // Once it has lapsed, the end that an adopter gives it may come at any time.
            boolean fresh = isOut() && !all.hasLapsed(renewedAt);
            for (Change change : changes) {
                Change removal = change.asRemoval();
                Boolean pressing = targets.get(removal);
                if (pressing != null && !(fresh && pressing.equals(acknowledged.get(removal)))) {
                    news.put(removal, pressing);
                }
            }
            if (news.isEmpty()) {
                return Reply.of(true);
            }
            all.requireLink();
            if (!fresh) {
                acknowledged.clear();
                numbers.add(all.nextNumber());
                renewedAt = all.now();
                sentAgainAt = renewedAt;
            }
            number = latestNumber();
            notices = noticesOf(news);
        }
        Reply reply = all.send(notices, strict, deadline);
        return () -> reply.await() && acknowledge(number, news);
    }

    /** Has it renewed in the background, or lets it run out. One that runs out is {@linkplain #giveUp given up}. */
    public synchronized void renew(boolean wanted) {
        renewsUntil = all.now() + (wanted ? OwnIntents.LONGEST_NANOS : 0);
        if (!ended) {
            all.lookAfter(this);
        }
    }

    /** Notes changes that the map has seen. The log hears of them with the end. */
    public synchronized void made(List<Change> changes) {
        changes.forEach(change -> confirmation.add(Announcer.noticeOf(cache, change)));
        if (ended) {
            all.confirm(takeConfirmation());
        }
    }

    /** Ends it, once the outbox has delivered those of its changes that are there. */
    public void end(List<Change> queued) {
        List<Notice> notices;
        synchronized (this) {
            if (ended) {
                return;
            }
            ended = true;
            notices = takeConfirmation();
        }
        all.end(this, cache, notices, queued);
    }

    /** Evicts its keys and ends it, since nobody will say whether the change was made. */
    public void giveUp() {
        List<Change> removals;
        synchronized (this) {
            removals = ended ? List.of() : List.copyOf(targets.keySet());
        }
        all.evict(cache, removals);
        end(removals);
    }

    /** Sends it again, if that is due. It waits for the cluster. */
    void keepUp() {
        long now = all.now();
        List<Notice> notices;
        synchronized (this) {
            boolean due = !ended && isOut() && now - renewsUntil < 0 && all.isDue(sentAgainAt);
            notices = due ? noticesOf(targets) : List.of();
            sentAgainAt = due ? now : sentAgainAt;
        }
        if (notices.isEmpty()) {
            if (hasRunOut()) {
                giveUp();
            }
            return;
        }
        try {
            all.send(notices, false, all.deadline()).await();
            synchronized (this) {
                renewedAt = all.hasLapsed(renewedAt) ? renewedAt : now;
            }
        } finally {
            // The renewal may have landed after the end, and opened it again.
            synchronized (this) {
                if (ended) {
                    all.confirmAgain(this, latestNumber());
                }
            }
        }
    }

    private synchronized boolean hasRunOut() {
        return !ended && all.isOver(renewsUntil);
    }

    private synchronized boolean acknowledge(long number, Map<Change, Boolean> sent) {
        if (number == latestNumber()) {
            acknowledged.putAll(sent);
        }
        return true;
    }

    private List<Notice> takeConfirmation() {
        List<Notice> notices = new ArrayList<>(confirmation);
        numbers.forEach(number -> notices.add(all.endOf(number)));
        confirmation.clear();
        return notices;
    }

    private List<Notice> noticesOf(Map<Change, Boolean> some) {
        List<Notice> notices = new ArrayList<>(some.size() + 1);
        long number = latestNumber();
        some.forEach((change, pressing) ->
                notices.add(new Notice.Intended(number, pressing, Announcer.noticeOf(cache, change))));
        return notices;
    }

    private long latestNumber() {
        return numbers.get(numbers.size() - 1);
    }
}
