package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;

/** A cache, as the log and the outbox see it. None of the methods declared here may block. */
public interface Participant extends Outbox.Carrier {

    /** Another instance has made a change, which comes without its value. */
    void written(Change change);

    /** Another instance may make a change at any moment. */
    void intended(Change change);

    /** The intent of another instance has ended, with or without its change. */
    void settled(Change change);

    /** Writes of other instances may have been missed. */
    void missedWrites();

    /** The cluster can be used, for the first time or again. */
    void connected();
}
