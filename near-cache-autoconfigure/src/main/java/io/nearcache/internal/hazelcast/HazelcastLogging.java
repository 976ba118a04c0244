package io.nearcache.internal.hazelcast;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.impl.management.ClientConnectionProcessListener;
import com.hazelcast.cluster.Address;
import com.hazelcast.config.Config;
import com.hazelcast.config.ListenerConfig;
import com.hazelcast.logging.Logger;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/**
 * Keeps the instances that Near Cache makes quiet, without touching a log level that other instances share. Hazelcast
 * would print a banner at start, and two warnings for each attempt of a client to connect.
 */
final class HazelcastLogging {

    private static final Log log = LogFactory.getLog(HazelcastLogging.class);

    private static final String TYPE = "hazelcast.logging.type";
    private static final String LOGGER = "com.hazelcast";

    private final String type;
    private final boolean quiet;

    HazelcastLogging(Environment environment) {
        boolean slf4j = ClassUtils.isPresent("org.slf4j.Logger", Logger.class.getClassLoader());
        this.type = System.getProperty(TYPE, slf4j ? "slf4j" : "jdk");
        this.quiet = System.getProperty(TYPE) == null
                && !LogFactory.getLog(LOGGER).isDebugEnabled()
                && !asksForMoreThanWarnings(environment);
        // Hazelcast gives its static loggers the type of the first instance in the JVM, which must not be "none".
        Logger.newLoggerFactory(type);
    }

    private static boolean asksForMoreThanWarnings(Environment environment) {
        return Binder.get(environment)
                .bind("logging.level", Bindable.mapOf(String.class, String.class))
                .map(levels -> levels.entrySet().stream()
                        .anyMatch(level -> level.getKey().startsWith(LOGGER)
                                && level.getValue().matches("(?i)\\s*(info|debug|trace)\\s*")))
                .orElse(false);
    }

    MemberLog applyTo(Config config) {
        MemberLog memberLog = new MemberLog(quiet);
        config.setProperty(TYPE, quiet ? "none" : type).addListenerConfig(new ListenerConfig(memberLog));
        if (quiet) {
            // All that this monitor does is log at a level that we drop.
            config.setProperty("hazelcast.health.monitoring.level", "OFF");
        }
        return memberLog;
    }

    void applyTo(ClientConfig config) {
        config.setProperty(TYPE, quiet ? "none" : type);
        if (quiet) {
            config.addListenerConfig(new ListenerConfig(new ClientLog(config.getClusterName())));
        }
    }

    /** Names, once until the next connection, each cause of failure that waiting will not cure. */
    private static final class ClientLog implements ClientConnectionProcessListener {

        private final String clusterName;
        private final Set<String> reported = ConcurrentHashMap.newKeySet();

        ClientLog(String clusterName) {
            this.clusterName = clusterName;
        }

        @Override
        public void hostNotFound(String host) {
            warnOnce("The host '" + host + "' of nearcache.hazelcast.addresses is unknown. Still trying.");
        }

        @Override
        public void credentialsFailed(Address member) {
            warnOnce("The Hazelcast member " + member + " refuses the cluster name '" + clusterName
                    + "'. Check nearcache.hazelcast.cluster-name. Still trying.");
        }

        @Override
        public void clientNotAllowedInCluster(Address member) {
            warnOnce("The Hazelcast member " + member + " does not allow this client. Check the cluster's client filter"
                    + " and partition count, then restart the application.");
        }

        @Override
        public void clusterConnectionSucceeded(String name) {
            reported.clear();
        }

        private void warnOnce(String message) {
            if (reported.add(message)) {
                log.warn(message);
            }
        }
    }
}
