package io.nearcache.contract;

import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import com.hazelcast.instance.BuildInfoProvider;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;

/** Without Docker the contract is left out, and the one test beside it is skipped with the reason. */
class OfficialImageContractTests {

    private static final int PORT = 5701;
    private static final String DOCKER_RUNS = "io.nearcache.contract.OfficialImageContractTests#dockerRuns";

    private static GenericContainer<?> container;
    private static Deployment deployment;

    static boolean dockerRuns() {
        return DockerClientFactory.instance().isDockerAvailable();
    }

    @BeforeAll
    static void startContainerAndClients() {
        if (!dockerRuns()) {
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

    @Test
    @EnabledIf(
            value = DOCKER_RUNS,
            disabledReason = "No Docker engine is running, so the official image cannot be started")
    void theImageHasTheVersionOfTheClients() {
        assertThat(container.getLogs())
                .contains("[" + BuildInfoProvider.getBuildInfo().getVersion() + "]");
    }

    @Nested
    @EnabledIf(DOCKER_RUNS)
    class OnTheImage extends CacheContract {

        static List<Cell> cells() {
            return Cell.of(Cell.Role.CLIENTS);
        }

        @Override
        Deployment deployment() {
            return deployment;
        }
    }
}
