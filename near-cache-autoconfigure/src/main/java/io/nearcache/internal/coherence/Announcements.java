package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.remote.Deadline;
import java.util.List;

/** Tells the other instances of writes. */
public interface Announcements {

    /**
     * Passes on changes that the map has seen.
     *
     * @throws UnavailableException if some may not have reached the log
     */
    void announce(String cache, List<Change> changes, Deadline deadline);
}
