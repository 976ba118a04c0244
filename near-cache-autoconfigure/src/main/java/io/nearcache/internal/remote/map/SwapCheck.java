package io.nearcache.internal.remote.map;

import io.nearcache.internal.remote.link.BadSetting;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.UnavailableException;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Finds out whether a map compares values by their bytes. One that holds objects compares arrays by identity, so no lease in
 * it could ever be filled or given back. A refusal is looked into only until one comparison has worked.
 */
final class SwapCheck {

    private static final Log logger = LogFactory.getLog(SwapCheck.class);

    private final String map;
    private final Link link;

    // Epochs of the link, since the members may be others after an outage.
    private volatile long workedIn = -1;
    private volatile long failedIn = -1;

    SwapCheck(String map, Link link) {
        this.map = map;
        this.link = link;
    }

    /** Refuses a lease that could not be ended, so that its caller goes on as in an outage. */
    void requireWorking() {
        if (failedIn == link.epoch()) {
            throw new UnavailableException(BadSetting.OBJECT_FORMAT.describe());
        }
    }

    /** Takes the answer to a call that expected a value, and what proves that a refusal was the map's fault. */
    void observe(boolean matched, BooleanSupplier proof) {
        long epoch = link.epoch();
        try {
            if (workedIn != epoch && matched) {
                workedIn = epoch;
            } else if (workedIn != epoch && proof.getAsBoolean()) {
                failedIn = epoch;
                link.badSettings().add(BadSetting.OBJECT_FORMAT, "the map " + map);
            }
        } catch (UnavailableException e) {
            logger.debug("Could not find out why a lease was refused", e);
        }
    }
}
