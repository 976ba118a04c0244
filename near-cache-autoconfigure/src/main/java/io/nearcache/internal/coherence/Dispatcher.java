package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.InvalidationLog;
import io.nearcache.internal.remote.LogRecord;
import io.nearcache.internal.remote.Notice;

/** Hands each notice that the follower finds to the part that it concerns. It runs on the follower's thread. */
final class Dispatcher implements Follower.Listener {

    private final InvalidationLog log;
    private final KeyCodec keys;
    private final Clock clock;
    private final Participants caches;
    private final WriteHistory history;
    private final Adopter adopter;
    private final Holders holders;
    private final Heartbeats heartbeats;
    private final Position position;
    private final Lag lag;
    private final long maxStalenessNanos;
    private final Runnable whenConnected;
    private boolean everAnchored;

    Dispatcher(
            InvalidationLog log,
            KeyCodec keys,
            Clock clock,
            Participants caches,
            WriteHistory history,
            Adopter adopter,
            Holders holders,
            Heartbeats heartbeats,
            Position position,
            Lag lag,
            long maxStalenessNanos,
            Runnable whenConnected) {
        this.log = log;
        this.keys = keys;
        this.clock = clock;
        this.caches = caches;
        this.history = history;
        this.adopter = adopter;
        this.holders = holders;
        this.heartbeats = heartbeats;
        this.position = position;
        this.lag = lag;
        this.maxStalenessNanos = maxStalenessNanos;
        this.whenConnected = whenConnected;
    }

    @Override
    public void received(LogRecord record, long sequence) {
        boolean own = log.isOwn(record);
        boolean writes = false;
        for (Notice notice : record.notices()) {
            if (own) {
                readBack(notice);
            } else {
                writes |= dispatch(notice, record);
            }
        }
        if (writes) {
            lag.add(InvalidationLog.nowMicros() - record.sentAtMicros());
        }
        position.advanceTo(sequence);
    }

    @Override
    public void missedWrites() {
        position.lose();
        heartbeats.missedWrites();
        history.forget();
        caches.forEach(Participant::missedWrites);
    }

    @Override
    public void anchored(long sequence, boolean logWasLost) {
        Backlog backlog = Backlog.before(sequence, log);
        long now = clock.nanos();
        backlog.intents()
                .forEach((end, intent) -> intent.parts.forEach(part -> heard(end, part, now - intent.ageNanos)));
        backlog.heartbeats().forEach(holders::heard);
        if (logWasLost || !backlog.covers(maxStalenessNanos)) {
            holders.mayHaveStrangers(maxStalenessNanos);
        }
        if (!everAnchored) {
            adopter.evictAll(now);
        }
        everAnchored = true;
        position.advanceTo(sequence);
    }

    @Override
    public void connected() {
        whenConnected.run();
    }

    /** A writer has dropped its own copies before it appends, so little of its own records concerns it. */
    private void readBack(Notice notice) {
        if (notice instanceof Notice.Heartbeat beat) {
            heartbeats.readBack(beat);
        } else if (notice instanceof Notice.RollCall call) {
            holders.readBack(call);
        }
    }

    /** Tells whether it was a write. */
    private boolean dispatch(Notice notice, LogRecord record) {
        if (notice instanceof Notice.Written write) {
            caches.written(write.cache(), Announcer.changeOf(write, keys));
        } else if (notice instanceof Notice.AllCleared) {
            history.forget();
            caches.forEach(cache -> cache.written(new Change.Clear()));
        } else if (notice instanceof Notice.Intended part) {
            heard(new Notice.Confirmed(record.origin(), part.intent()), part, clock.nanos());
        } else if (notice instanceof Notice.Confirmed end) {
            adopter.confirmed(end);
        } else if (notice instanceof Notice.Heartbeat beat) {
            holders.heard(record.origin(), beat);
        } else if (notice instanceof Notice.RollCall call) {
            heartbeats.answer(record.origin(), call);
        } else if (notice instanceof Notice.Present answer && answer.origin() == log.origin()) {
            holders.answered(record.origin(), answer);
        }
        return notice instanceof Notice.Written || notice instanceof Notice.AllCleared;
    }

    private void heard(Notice.Confirmed end, Notice.Intended part, long at) {
        adopter.heard(end, part.write().cache(), Announcer.changeOf(part.write(), keys), part.pressing(), at);
    }
}
