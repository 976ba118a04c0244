package io.nearcache.internal.hazelcast;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.LoggerFactory;

/** Collects the warnings and errors that name one cluster, since instances of other tests may still be logging. */
final class ClusterWarnings extends AppenderBase<ILoggingEvent> implements AutoCloseable {

    private final List<String> messages = new CopyOnWriteArrayList<>();
    private final Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
    private final Logger hazelcastLog = (Logger) LoggerFactory.getLogger("com.hazelcast");
    private final Level hazelcastLevel = hazelcastLog.getLevel();
    private final String clusterName;

    ClusterWarnings(String clusterName) {
        this.clusterName = clusterName;
        hazelcastLog.setLevel(Level.WARN);
        start();
        root.addAppender(this);
    }

    List<String> messages() {
        return List.copyOf(messages);
    }

    @Override
    protected void append(ILoggingEvent event) {
        String message = event.getFormattedMessage();
        if (event.getLevel().isGreaterOrEqual(Level.WARN) && message.contains(clusterName)) {
            messages.add(message);
        }
    }

    @Override
    public void close() {
        root.detachAppender(this);
        hazelcastLog.setLevel(hazelcastLevel);
    }
}
