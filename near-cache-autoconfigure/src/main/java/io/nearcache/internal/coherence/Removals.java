package io.nearcache.internal.coherence;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.ArrayList;
import java.util.List;

/** Takes the entries and leases that changes reach out of a map, in the round trip of one. */
public record Removals(RemoteMap map) implements Outbox.Carrier {

    @Override
    public List<Change> land(Intent intent, List<Change> changes, Deadline deadline) {
        return land(changes, deadline);
    }

    /** Returns those that have landed. */
    public List<Change> land(List<Change> changes, Deadline deadline) {
        List<Reply> replies = new ArrayList<>(changes.size());
        int landed = 0;
        try {
            changes.forEach(change -> replies.add(send(change, deadline)));
            // By the time of the last answer the others have mostly come too, so the thread sleeps once.
            for (int i = replies.size() - 1; i >= 0; i--) {
                replies.get(i).await();
                landed++;
            }
        } catch (UnavailableException e) {
            // The rest may yet land, or not.
        }
        return changes.subList(changes.size() - landed, changes.size());
    }

    private Reply send(Change change, Deadline deadline) {
        if (change instanceof Change.OfKey ofKey) {
            return change.isLocal() ? Reply.of(true) : map.beginDelete(ofKey.key(), deadline);
        }
        if (change instanceof Change.Matching matching) {
            map.deleteAll(matching::reaches, matching.keys());
        } else {
            map.clear(deadline);
        }
        return Reply.of(true);
    }
}
