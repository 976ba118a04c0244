package io.nearcache.internal.remote.link;

import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** The bad settings that were found. A finding lasts until the next outage, after which the members may be others. */
public final class BadSettings {

    private static final Log logger = LogFactory.getLog(BadSettings.class);

    private final LongSupplier epochs;
    private final Map<BadSetting, Long> foundIn = new ConcurrentSkipListMap<>();

    BadSettings(LongSupplier epochs) {
        this.epochs = epochs;
    }

    public Stream<String> problems() {
        long epoch = epochs.getAsLong();
        return foundIn.entrySet().stream()
                .filter(finding -> finding.getValue() == epoch)
                .map(finding -> finding.getKey().describe());
    }

    /** Notes a finding, and logs the first of its kind. */
    public void add(BadSetting setting, String objectName) {
        if (foundIn.put(setting, epochs.getAsLong()) == null) {
            logger.warn("The near cache cannot rely on " + objectName + ": " + setting.describe());
        }
    }
}
