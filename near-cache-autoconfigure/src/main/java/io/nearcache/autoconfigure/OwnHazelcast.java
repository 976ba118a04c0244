package io.nearcache.autoconfigure;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.spring.context.SpringManagedContext;
import java.util.Collection;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;

/** The instance that Near Cache starts, and stops, for an application that configures none. */
final class OwnHazelcast implements AutoCloseable {

    private static final Log log = LogFactory.getLog(OwnHazelcast.class);

    private final DeserializationFilter filter = new DeserializationFilter();
    private final HazelcastInstance instance;
    private final @Nullable HeapGuard heapGuard;

    OwnHazelcast(Topology topology, Collection<String> allowedPackages, ApplicationContext context) {
        filter.allow(allowedPackages);
        boolean client = !topology.addresses().isEmpty();
        this.instance = client ? startClient(topology, context) : startMember(topology, context);
        this.heapGuard = client ? null : new HeapGuard(instance);
    }

    private HazelcastInstance startClient(Topology topology, ApplicationContext context) {
        ClientConfig config = HazelcastConfigs.client(topology).setClassLoader(context.getClassLoader());
        filter.applyTo(config.getSerializationConfig());
        new HazelcastLogging(context.getEnvironment()).applyTo(config);
        log.info("Near Cache is a client of the Hazelcast cluster '" + topology.clusterName() + "' at "
                + topology.clientAddresses() + ".");
        return HazelcastClient.newHazelcastClient(config);
    }

    private HazelcastInstance startMember(Topology topology, ApplicationContext context) {
        boolean lone = topology.members().isEmpty();
        Config config = lone ? HazelcastConfigs.loneMember() : HazelcastConfigs.clusteredMember(topology);
        SpringManagedContext managedContext = new SpringManagedContext();
        managedContext.setApplicationContext(context);
        config.setManagedContext(managedContext).setClassLoader(context.getClassLoader());
        filter.applyTo(config.getSerializationConfig());
        new HazelcastLogging(context.getEnvironment()).applyTo(config);
        HazelcastInstance member = Hazelcast.newHazelcastInstance(config);
        if (lone) {
            log.info("Near Cache runs an embedded Hazelcast member on loopback that joins nobody. To share caches"
                    + " between instances, set nearcache.hazelcast.addresses or nearcache.hazelcast.members.");
        } else {
            log.info("Near Cache is the embedded member "
                    + member.getCluster().getLocalMember().getAddress()
                    + " of the Hazelcast cluster '" + topology.clusterName() + "', which has "
                    + member.getCluster().getMembers().size() + " now.");
        }
        return member;
    }

    HazelcastInstance instance() {
        return instance;
    }

    void allow(Collection<String> packages) {
        filter.allow(packages);
    }

    @Override
    public void close() {
        if (heapGuard != null) {
            heapGuard.close();
        }
        instance.shutdown();
    }
}
