package io.nearcache.internal.coherence;

import io.nearcache.internal.codec.Key;
import io.nearcache.internal.remote.Deadline;
import org.jspecify.annotations.Nullable;

/** A cache, as the log and the outbox see it. A key of {@code null} stands for all keys. */
public interface Participant {

    /** Another instance has written the key. This must not block. */
    void written(@Nullable Key key);

    /** Writes of other instances may have been missed. This must not block. */
    void missedWrites();

    /** The cluster can be used, for the first time or again. This must not block. */
    void connected();

    /** Removes the key from the map and then from this instance, for a write that the outbox delivers. */
    void remove(@Nullable Key key, Deadline deadline);
}
