package io.nearcache.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.actuate.ActuatorApplication.Response;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.WebApplicationType;

class HealthInOutageTests {

    private final String clusterName = TestHazelcast.uniqueName();
    private HazelcastInstance member;
    private HazelcastInstance client;

    @BeforeEach
    void startCluster() {
        member = Hazelcast.newHazelcastInstance(TestHazelcast.memberConfig(clusterName));
        client = HazelcastClient.newHazelcastClient(
                TestHazelcast.clientConfig(clusterName, TestHazelcast.addressOf(member)));
    }

    @AfterEach
    void stopCluster() {
        client.shutdown();
        member.getLifecycleService().terminate();
    }

    @ParameterizedTest
    @EnumSource(names = {"SERVLET", "REACTIVE"})
    void isDegradedButNeverDownWhileTheClusterIsAway(WebApplicationType type) throws Exception {
        try (var application = new ActuatorApplication(
                type,
                client,
                "nearcache.remote-timeout=2s",
                "nearcache.max-staleness=5s",
                "management.endpoint.nearcache.access=unrestricted",
                "management.endpoint.health.group.readiness.include=readinessState,nearCache,hazelcast",
                "management.endpoint.health.group.ordered.include=*",
                "management.endpoint.health.group.ordered.status.order=down,out-of-service,degraded,up,unknown")) {
            String cachePath = "nearcache/" + application.newCache().getName();
            awaitStatus(application, "UP");
            Config samePort = TestHazelcast.memberConfig(clusterName);
            samePort.getNetworkConfig()
                    .setPort(member.getCluster().getLocalMember().getAddress().getPort());

            member.getLifecycleService().terminate();
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> application.manager().getStatus().outageCause() != null);

            Response health = application.get("health");
            assertThat(health.status()).isEqualTo(200);
            assertThat(health.at("status")).isEqualTo("UP");
            assertThat(health.at("components.nearCache.status")).isEqualTo("DEGRADED");
            assertThat(health.at("components.nearCache.details.cause"))
                    .asString()
                    .isNotBlank();
            assertThat(health.at("components.nearCache.details.topology.role")).isEqualTo("client");
            assertThat(health.at("components.hazelcast.status")).isEqualTo("DEGRADED");
            assertHealth(application.get("health/readiness"), "UP");
            assertHealth(application.get("health/liveness"), "UP");
            assertHealth(application.get("health/ordered"), "DEGRADED");
            assertThat(application.get("prometheus").body())
                    .contains("nearcache_degraded{cache_manager=\"cacheManager\",name=\"cacheManager\"} 1.0");
            assertThat(application
                            .post(cachePath, "{\"action\": \"evict\", \"key\": \"a\"}")
                            .at("pendingWrites"))
                    .isEqualTo(1);

            member = Hazelcast.newHazelcastInstance(samePort);
            awaitStatus(application, "UP");
        }
    }

    private static void assertHealth(Response response, String status) {
        assertThat(response.status()).isEqualTo(200);
        assertThat(response.at("status")).isEqualTo(status);
    }

    private static void awaitStatus(ActuatorApplication application, String status) {
        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertHealth(application.get("health/nearCache"), status));
    }
}
