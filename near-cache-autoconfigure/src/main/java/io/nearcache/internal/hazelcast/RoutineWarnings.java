package io.nearcache.internal.hazelcast;

import com.hazelcast.internal.partition.PartitionStateVersionMismatchException;
import com.hazelcast.spi.exception.RetryableException;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** Tells which of a member's warnings come from nothing worse than a peer that starts or stops. */
final class RoutineWarnings {

    /**
     * These warn of each message that crosses a change of members, such as a partition table that overtakes a join, and
     * Hazelcast then sends it again. There are too many such races to list.
     */
    private static final Pattern HANDOVER_LOGGERS =
            Pattern.compile("com\\.hazelcast\\.internal\\.(partition\\..+|cluster\\.ClusterService)");

    /** Background work, such as expiry, that finds its partition moved has no caller to tell. */
    private static final String NO_CALLER = "Missing responseHandler for ";

    private static final Pattern DATA_LOSS = Pattern.compile("\\b(lost|LOST)\\b");

    /** How the other parts find out that a member has stopped, even cleanly. Our line that it has left follows. */
    private static final Pattern PEER_HAS_GONE = Pattern.compile("Removing connection to endpoint .*Connection refused"
            + "|is suspected to be dead for reason: No connection"
            + "|Cannot send response: "
            + "|closed\\. Reason: Exception in Connection.*connectionType=MEMBER"
            + "|No Invocation found for "
            + "|Future\\.complete\\(Object\\) on completed future"
            + "|Local UUID mismatch on received heartbeat");

    private RoutineWarnings() {}

    static boolean include(LogRecord record) {
        String message = String.valueOf(record.getMessage());
        if (PEER_HAS_GONE.matcher(message).find()) {
            return true;
        }
        return record.getLevel().equals(Level.WARNING)
                && (HANDOVER_LOGGERS.matcher(record.getLoggerName()).matches() || message.contains(NO_CALLER))
                && !DATA_LOSS.matcher(message).find()
                && isRefusal(record.getThrown());
    }

    /** Hazelcast turns a message away with one of these. Anything else, such as a lack of memory, is a real failure. */
    private static boolean isRefusal(@Nullable Throwable thrown) {
        if (thrown == null) {
            return true;
        }
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(thrown);
        return cause instanceof RetryableException
                || cause instanceof PartitionStateVersionMismatchException
                || cause instanceof IllegalStateException;
    }
}
