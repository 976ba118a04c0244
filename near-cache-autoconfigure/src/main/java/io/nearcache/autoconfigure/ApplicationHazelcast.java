package io.nearcache.autoconfigure;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.impl.clientside.HazelcastClientProxy;
import com.hazelcast.cluster.Member;
import com.hazelcast.config.Config;
import com.hazelcast.config.ConfigAccessor;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.config.TcpIpConfig;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.settings.ApplicationTopology;
import io.nearcache.internal.settings.ConfiguredSettings;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastAutoConfiguration;
import org.springframework.boot.hazelcast.autoconfigure.HazelcastConnectionDetails;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.StringUtils;

/** Stops the start if {@code nearcache.hazelcast.*} contradicts the Hazelcast instance that the application configures. */
final class ApplicationHazelcast {

    private static final Log log = LogFactory.getLog(ApplicationHazelcast.class);

    private final ConfigurableApplicationContext context;

    ApplicationHazelcast(ConfigurableApplicationContext context) {
        this.context = context;
    }

    void check(HazelcastInstance hazelcast, ConfiguredSettings settings) {
        if (settings.hazelcastSettings().isEmpty()) {
            return;
        }
        Optional<String> instance = ownBean(HazelcastInstance.class);
        Optional<String> connection = ownBean(HazelcastConnectionDetails.class);
        ApplicationTopology topology = topologyOf(hazelcast);
        if (instance.isEmpty() && connection.isPresent()) {
            // Throughout Boot, a service connection is there to replace properties.
            log.info("nearcache.hazelcast.* is replaced by the connection details in " + connection.get() + ".");
        } else if (topology == null) {
            log.warn("nearcache.hazelcast.* is ignored, because the application has a Hazelcast instance of its own."
                    + " Remove those properties.");
        } else {
            topology.requireAgreement(
                    settings,
                    instance.or(() -> ownBean(topology.client() ? ClientConfig.class : Config.class))
                            .or(() -> fileOf(topology))
                            .orElse("the application's Hazelcast configuration"));
        }
    }

    /** Returns {@code null} for a wrapped client, which does not tell its configuration. */
    private static @Nullable ApplicationTopology topologyOf(HazelcastInstance hazelcast) {
        if (hazelcast instanceof HazelcastClientProxy client) {
            ClientConfig config = client.getClientConfig();
            return new ApplicationTopology(
                    true,
                    config.getClusterName(),
                    config.getNetworkConfig().getAddresses(),
                    NetworkConfig.DEFAULT_PORT);
        }
        if (hazelcast.getLocalEndpoint() instanceof Member) {
            Config config = hazelcast.getConfig();
            NetworkConfig network = ConfigAccessor.getActiveMemberNetworkConfig(config);
            TcpIpConfig listed = network.getJoin().getTcpIpConfig();
            return new ApplicationTopology(
                    false,
                    config.getClusterName(),
                    listed.isEnabled() ? listed.getMembers() : List.of(),
                    network.getPort());
        }
        return null;
    }

    /** Names a bean of the type that is not one of Boot's own. */
    private Optional<String> ownBean(Class<?> type) {
        ConfigurableListableBeanFactory beans = context.getBeanFactory();
        return Stream.of(beans.getBeanNamesForType(type, true, false))
                .filter(name -> !beans.containsBeanDefinition(name)
                        || !String.valueOf(beans.getBeanDefinition(name).getFactoryBeanName())
                                .startsWith(HazelcastAutoConfiguration.class.getPackageName()))
                .map(name -> "the bean '" + name + "'")
                .findFirst();
    }

    /** Looks where Boot does. */
    private Optional<String> fileOf(ApplicationTopology topology) {
        String file = topology.client() ? "hazelcast-client" : "hazelcast";
        Stream<String> named = Stream.of("spring.hazelcast.config", file.replace('-', '.') + ".config")
                .filter(key -> StringUtils.hasText(context.getEnvironment().getProperty(key)))
                .map(key -> key + "=" + context.getEnvironment().getProperty(key));
        Stream<String> found = Stream.of(".xml", ".yaml", ".yml")
                .flatMap(type -> Stream.of("file:./" + file + type, "classpath:/" + file + type))
                .filter(location -> context.getResource(location).exists());
        return Stream.concat(named, found).findFirst();
    }
}
