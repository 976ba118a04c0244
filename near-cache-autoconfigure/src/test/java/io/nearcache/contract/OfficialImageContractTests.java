package io.nearcache.contract;

import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;

class OfficialImageContractTests extends CacheContract {

    private static final int PORT = 5701;

    private static GenericContainer<?> container;
    private static Deployment deployment;

    @BeforeAll
    static void startContainerAndClients() {
        if (!DockerClientFactory.instance().isDockerAvailable()) {
            return;
        }
        String cluster = uniqueName();
        container = new GenericContainer<>("hazelcast/hazelcast:5.7.0");
        container
                .withEnv("HZ_CLUSTERNAME", cluster)
                .withEnv("HZ_PHONE_HOME_ENABLED", "false")
                .withEnv("HZ_NETWORK_JOIN_AUTODETECTION_ENABLED", "false")
                .withEnv("HZ_NETWORK_JOIN_MULTICAST_ENABLED", "false")
                .withExposedPorts(PORT)
                .withCreateContainerCmdModifier(command -> command.getHostConfig()
                        .withPortBindings(new PortBinding(Ports.Binding.bindIp("127.0.0.1"), ExposedPort.tcp(PORT))))
                .waitingFor(Wait.forLogMessage(".* is STARTED.*", 1))
                .start();
        deployment = Deployment.ofClients(cluster, "127.0.0.1:" + container.getMappedPort(PORT));
    }

    @AfterAll
    static void stop() {
        try (GenericContainer<?> unused = container) {
            if (deployment != null) {
                deployment.close();
            }
        }
    }

    @Override
    Deployment deployment() {
        assumeTrue(deployment != null, "No Docker engine is running, so the official image cannot be started");
        return deployment;
    }
}
