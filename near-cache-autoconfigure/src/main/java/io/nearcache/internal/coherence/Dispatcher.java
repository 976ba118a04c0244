package io.nearcache.internal.coherence;

import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.remote.log.InvalidationLog;
import io.nearcache.internal.remote.log.LogRecord;
import io.nearcache.internal.remote.log.Notice;

/** Hands each notice that the follower finds to the part that it concerns. It runs on the follower's thread. */
final class Dispatcher implements Follower.Listener {

    private final InvalidationLog log;
    private final KeyCodec keys;
    private final CacheLog.Context context;
    private final Holders holders;
    private final Clock clock;
    private final Adopter adopter;
    private final EvictedPatterns patterns;
    private final Lag lag;
    private final long maxStalenessNanos;
    private final Runnable whenConnected;
    private boolean everAnchored;

    Dispatcher(
            InvalidationLog log,
            KeyCodec keys,
            CacheLog.Context context,
            Adopter adopter,
            EvictedPatterns patterns,
            Lag lag,
            long maxStalenessNanos,
            Runnable whenConnected) {
        this.log = log;
        this.keys = keys;
        this.context = context;
        this.holders = context.intents().holders();
        this.clock = context.intents().clock();
        this.adopter = adopter;
        this.patterns = patterns;
        this.lag = lag;
        this.maxStalenessNanos = maxStalenessNanos;
        this.whenConnected = whenConnected;
    }

    @Override
    public void received(LogRecord record, long sequence) {
        boolean own = log.isOwn(record);
        boolean writes = false;
        for (Notice notice : record.notices()) {
            if (notice instanceof Notice.Written sweep && !(sweep instanceof Notice.KeyWritten)) {
                patterns.heard(sweep.cache(), Announcer.changeOf(sweep, keys));
            }
            if (own) {
                readBack(notice);
            } else {
                writes |= dispatch(notice, record.origin());
            }
        }
        if (writes) {
            lag.add(InvalidationLog.nowMicros() - record.sentAtMicros());
        }
        context.position().advanceTo(sequence);
    }

    @Override
    public void missedWrites() {
        context.position().lose();
        context.heartbeats().missedWrites();
        context.caches().forgetAll();
    }

    @Override
    public void anchored(long sequence, boolean logWasLost) {
        context.controls().read();
        Backlog backlog = Backlog.before(sequence, log);
        long now = clock.nanos();
        backlog.intents()
                .forEach((end, intent) -> intent.parts.forEach(part -> heard(end, part, now - intent.ageNanos)));
        backlog.heartbeats().forEach(holders::heard);
        if (logWasLost || !backlog.covers(maxStalenessNanos)) {
            holders.mayHaveStrangers(maxStalenessNanos);
        }
        if (!everAnchored) {
            adopter.adoptOverdue(now);
            adopter.evictPlanned();
        }
        everAnchored = true;
        context.position().completeAt(now + backlog.lacking(context.intents().leaseNanos()));
        context.position().advanceTo(sequence);
    }

    @Override
    public void connected() {
        whenConnected.run();
    }

    /** A writer knows of its own writes, so little of its own records concerns it. */
    private void readBack(Notice notice) {
        if (notice instanceof Notice.Heartbeat beat) {
            context.heartbeats().readBack(beat);
        } else if (notice instanceof Notice.RollCall call) {
            holders.readBack(call);
        }
    }

    /** Tells whether it was a write. */
    private boolean dispatch(Notice notice, long origin) {
        if (notice instanceof Notice.Written write) {
            RecentWrites cache = context.caches().writesOf(write.cache());
            cache.heard(origin, Announcer.changeOf(write, keys));
            cache.tell(RecentWrites.Listener::received);
        } else if (notice instanceof Notice.AllCleared) {
            context.caches().forgetAll();
            context.caches().forEach(cache -> cache.tell(RecentWrites.Listener::received));
        } else if (notice instanceof Notice.Intended part) {
            heard(new Notice.Confirmed(origin, part.intent()), part, clock.nanos());
        } else if (notice instanceof Notice.Confirmed end) {
            adopter.confirmed(end);
        } else if (notice instanceof Notice.Heartbeat beat) {
            holders.heard(origin, beat);
        } else if (notice instanceof Notice.Controlled news) {
            context.controls().heard(news.cache(), news.control());
        } else if (notice instanceof Notice.RollCall call) {
            context.heartbeats().answer(origin, call);
        } else if (notice instanceof Notice.Present answer && answer.origin() == log.origin()) {
            holders.answered(origin, answer);
        }
        return notice instanceof Notice.Written || notice instanceof Notice.AllCleared;
    }

    private void heard(Notice.Confirmed end, Notice.Intended part, long at) {
        adopter.heard(end, part.write().cache(), Announcer.changeOf(part.write(), keys), part.imminent(), at);
    }
}
