package io.nearcache.internal.hazelcast;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.Config;
import com.hazelcast.config.ListenerConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.LifecycleEvent.LifecycleState;
import com.hazelcast.core.LifecycleListener;
import com.hazelcast.spring.context.SpringManagedContext;
import io.nearcache.internal.settings.Topology;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;

/** Starts the client or the member that a topology asks for, as often as one is needed. */
final class InstanceStarter {

    /** Hazelcast puts an instance's name in the names of its threads. */
    static final String NAME_PREFIX = "near-cache-hazelcast-";

    private static final Log log = LogFactory.getLog(OwnHazelcast.class);

    private final String name = NAME_PREFIX + UUID.randomUUID().toString().substring(0, 8);
    private final Topology topology;
    private final DeserializationFilter filter;
    private final HazelcastLogging logging;
    private final ApplicationContext context;

    InstanceStarter(Topology topology, DeserializationFilter filter, ApplicationContext context) {
        this.topology = topology;
        this.filter = filter;
        this.logging = new HazelcastLogging(context.getEnvironment());
        this.context = context;
    }

    /**
     * Starts an instance. A member has joined its cluster when this returns, and a client is trying to.
     *
     * @throws OtherVersionException if the cluster takes no member of our version
     */
    StartedInstance start() {
        if (topology.addresses().isEmpty()) {
            return startMember();
        }
        log.info("Near Cache is a client of the Hazelcast cluster '" + topology.clusterName() + "' at "
                + topology.clientAddresses() + ".");
        return startClient(topology, name);
    }

    /** Starts a client of the members that have refused us. Unlike a member, it may be of another version. */
    StartedInstance startStandIn(OtherVersionException refusal) {
        log.warn("Near Cache cannot join the Hazelcast cluster '" + topology.clusterName() + "' as a member: "
                + refusal.getMessage() + ". It is a client of that cluster until its members have left, and then"
                + " becomes a member. The caches start empty again at that point.");
        return startClient(topology.asClient(), name + "-stand-in");
    }

    private StartedInstance startClient(Topology cluster, String instanceName) {
        ClientConfig config =
                HazelcastConfigs.client(cluster).setInstanceName(instanceName).setClassLoader(context.getClassLoader());
        filter.applyTo(config.getSerializationConfig());
        logging.applyTo(config);
        CompletableFuture<@Nullable Void> connected = new CompletableFuture<>();
        config.addListenerConfig(new ListenerConfig((LifecycleListener) event -> {
            if (event.getState() == LifecycleState.CLIENT_CONNECTED) {
                connected.complete(null);
            }
        }));
        return StartedInstance.client(HazelcastClient.newHazelcastClient(config), connected);
    }

    private StartedInstance startMember() {
        boolean lone = topology.members().isEmpty();
        Config config = lone ? HazelcastConfigs.loneMember() : HazelcastConfigs.clusteredMember(topology);
        SpringManagedContext managedContext = new SpringManagedContext();
        managedContext.setApplicationContext(context);
        config.setInstanceName(name).setManagedContext(managedContext).setClassLoader(context.getClassLoader());
        filter.applyTo(config.getSerializationConfig());
        HazelcastInstance member = join(config, logging.applyTo(config));
        if (lone) {
            log.info("Near Cache runs an embedded Hazelcast member on loopback that joins nobody. To share caches"
                    + " between instances, set nearcache.hazelcast.addresses or nearcache.hazelcast.members.");
        } else {
            log.info("Near Cache is the embedded member "
                    + member.getCluster().getLocalMember().getAddress()
                    + " of the Hazelcast cluster '" + topology.clusterName() + "', which has "
                    + member.getCluster().getMembers().size() + " now.");
        }
        return StartedInstance.member(member);
    }

    private static HazelcastInstance join(Config config, MemberLog memberLog) {
        try {
            return Hazelcast.newHazelcastInstance(config);
        } catch (RuntimeException e) {
            String refusal = memberLog.versionRefusal();
            throw refusal != null ? new OtherVersionException(refusal, e) : e;
        }
    }

    /** The cluster's members run another version of Hazelcast. */
    static final class OtherVersionException extends RuntimeException {

        private static final long serialVersionUID = 1L;

        OtherVersionException(String reason, Throwable cause) {
            super(reason, cause);
        }
    }
}
