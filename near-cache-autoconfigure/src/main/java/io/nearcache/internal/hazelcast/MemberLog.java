package io.nearcache.internal.hazelcast;

import com.hazelcast.cluster.MembershipEvent;
import com.hazelcast.cluster.MembershipListener;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastInstanceAware;
import com.hazelcast.logging.LogEvent;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Listens to a member's log. In place of that log, it passes on the warnings and errors that mean something, and gives each
 * change of the cluster one line.
 */
final class MemberLog implements HazelcastInstanceAware, MembershipListener {

    private static final Log log = LogFactory.getLog(HazelcastLogging.class);

    private static final String REFUSED = "Node could not join cluster. Before join check failed";
    private static final String REFUSAL_REASON = "Reason of failure for node join: ";

    private final boolean replacesLog;
    private final AtomicBoolean listening = new AtomicBoolean();

    private volatile @Nullable String versionRefusal;

    MemberLog(boolean replacesLog) {
        this.replacesLog = replacesLog;
    }

    /** Returns why the cluster has refused this member's version. Hazelcast says so nowhere but in the log. */
    @Nullable
    String versionRefusal() {
        return versionRefusal;
    }

    /** Hazelcast calls this once for each kind of listener that we are. */
    @Override
    public void setHazelcastInstance(HazelcastInstance member) {
        if (listening.compareAndSet(false, true)) {
            member.getLoggingService().addLogListener(Level.WARNING, this::logged);
        }
    }

    @Override
    public void memberAdded(MembershipEvent event) {
        report(event, "joined");
    }

    @Override
    public void memberRemoved(MembershipEvent event) {
        report(event, "left");
    }

    private void logged(LogEvent event) {
        LogRecord record = event.getLogRecord();
        String message = String.valueOf(record.getMessage());
        int reason = message.indexOf(REFUSAL_REASON);
        if (reason >= 0 && message.contains("version")) {
            versionRefusal = message.substring(reason + REFUSAL_REASON.length());
        }
        if (!replacesLog) {
            return;
        }
        Log target = LogFactory.getLog(record.getLoggerName());
        if (versionRefusal != null || message.contains(REFUSED) || RoutineWarnings.include(record)) {
            target.debug(message, record.getThrown());
        } else if (record.getLevel().equals(Level.WARNING)) {
            target.warn(message, record.getThrown());
        } else {
            target.error(message, record.getThrown());
        }
    }

    private void report(MembershipEvent event, String change) {
        if (replacesLog && !event.getMember().localMember()) {
            log.info("Hazelcast member " + event.getMember().getAddress() + " " + change + ". The cluster has "
                    + event.getMembers().size() + " now.");
        }
    }
}
