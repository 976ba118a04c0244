package io.nearcache.internal.remote;

import io.nearcache.internal.codec.key.Key;
import java.util.Arrays;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Finds out whether a map compares values by their bytes. One that holds objects compares arrays by identity, so no lease in
 * it could ever be filled or given back. A refusal is looked into only until one comparison has worked.
 */
final class SwapCheck {

    private static final Log logger = LogFactory.getLog(SwapCheck.class);

    private final RemoteMap map;
    private final Link link;

    // Epochs of the link, since the members may be others after an outage.
    private volatile long workedIn = -1;
    private volatile long failedIn = -1;

    SwapCheck(RemoteMap map, Link link) {
        this.map = map;
        this.link = link;
    }

    /** Refuses a lease that could not be ended, so that its caller goes on as in an outage. */
    void requireWorking() {
        if (failedIn == link.epoch()) {
            throw new UnavailableException(BadSetting.OBJECT_FORMAT.describe());
        }
    }

    /** Takes the answer to a call that expected a value, and returns it. */
    boolean observe(boolean matched, Key key, byte[] expected, Deadline deadline) {
        long epoch = link.epoch();
        if (matched) {
            if (workedIn != epoch) {
                workedIn = epoch;
            }
        } else if (workedIn != epoch) {
            lookInto(key, expected, epoch, deadline);
        }
        return matched;
    }

    private void lookInto(Key key, byte[] expected, long epoch, Deadline deadline) {
        try {
            // The bytes may have landed after the refusal, so it takes a second one, with them there before and after.
            if (holds(key, expected, deadline)
                    && !map.removeUnobserved(key, expected, deadline)
                    && holds(key, expected, deadline)) {
                failedIn = epoch;
                link.badSettings().add(BadSetting.OBJECT_FORMAT, "the map " + map.name());
                map.beginDelete(key, deadline).await();
            }
        } catch (UnavailableException e) {
            logger.debug("Could not find out why a lease was refused", e);
        }
    }

    private boolean holds(Key key, byte[] expected, Deadline deadline) {
        return map.get(key, deadline) instanceof byte[] stored && Arrays.equals(stored, expected);
    }
}
