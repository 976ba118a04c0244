package io.nearcache.internal.hazelcast;

import static io.nearcache.internal.hazelcast.OwnInstances.cacheOf;
import static io.nearcache.internal.hazelcast.OwnInstances.patiently;
import static io.nearcache.testing.Ports.freePort;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.server.HazelcastMemberStarter;
import io.nearcache.NearCacheManager;
import io.nearcache.NearCacheStatus;
import io.nearcache.testing.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.context.ApplicationContext;

class RollingDeployOfMembersTests {

    private final OwnInstances instances = new OwnInstances();
    private final ClusterWarnings warnings = new ClusterWarnings(instances.clusterName());

    @AfterEach
    void stopListening() {
        warnings.close();
    }

    @Test
    void aWarningIsLoggedOnce() {
        instances.member(freePort(), "127.0.0.1:" + freePort()).run(context -> {
            context.getBean(HazelcastInstance.class)
                    .getLoggingService()
                    .getLogger("com.hazelcast.test")
                    .warning("Something is amiss");

            assertThat(warnings.messages()).singleElement().asString().endsWith("Something is amiss");
        });
    }

    @Test
    @Tag("full")
    void membersThatStopCleanlyCauseNoWarning() {
        int[] ports = {freePort(), freePort(), freePort()};
        String all = "127.0.0.1:" + ports[0] + ",127.0.0.1:" + ports[1] + ",127.0.0.1:" + ports[2];

        instances
                .member(ports[0], all)
                .run(oldest -> instances.member(ports[1], all).run(staying -> {
                    instances.member(ports[2], all).run(newest -> {
                        assertThat(statusOf(newest).clusterSize()).isEqualTo(3);
                        cacheOf(newest).put("key", "value");
                    });
                    patiently().until(() -> statusOf(staying).clusterSize() == 2);
                    oldest.close();
                    patiently().until(() -> statusOf(staying).clusterSize() == 1);
                    assertThat(cacheOf(staying).get("key", String.class)).isEqualTo("value");
                }));

        assertThat(warnings.messages()).isEmpty();
    }

    @Test
    @Tag("full")
    void theOldestOfThreeMembersHandsOverWithNoWarning() {
        int[] ports = {freePort(), freePort(), freePort()};
        String all = "127.0.0.1:" + ports[0] + ",127.0.0.1:" + ports[1] + ",127.0.0.1:" + ports[2];

        instances.member(ports[0], all).run(oldest -> instances
                .member(ports[1], all)
                .run(next -> instances.member(ports[2], all).run(newest -> {
                    cacheOf(oldest).put("key", "value");
                    oldest.close();
                    patiently().until(() -> isSoundMemberOfTwo(next) && isSoundMemberOfTwo(newest));
                    assertThat(cacheOf(newest).get("key", String.class)).isEqualTo("value");
                })));

        assertThat(warnings.messages()).isEmpty();
    }

    @Test
    @Tag("full")
    void membersOfAnotherVersionAreClientsUntilTheOldOnesHaveLeft(@TempDir Path directory) throws Exception {
        int oldPort = freePort();
        int first = freePort();
        int second = freePort();
        String all = "127.0.0.1:" + oldPort + ",127.0.0.1:" + first + ",127.0.0.1:" + second;

        try (ChildJvm old = startOldMember(directory, oldPort)) {
            instances
                    .member(first, all)
                    .run(one -> instances.member(second, all).run(other -> {
                        HazelcastInstance bean = one.getBean(HazelcastInstance.class);
                        assertThat(warnings.messages())
                                .hasSize(2)
                                .allMatch(warning -> warning.contains("is not compatible with cluster version 5.5"));
                        assertThat(statusOf(one).member()).isFalse();
                        assertWritesArrive(one, other);

                        old.close();

                        patiently().until(() -> isSoundMemberOfTwo(one) && isSoundMemberOfTwo(other));
                        assertWritesArrive(other, one);
                        assertThat(bean.getCluster()
                                        .getLocalMember()
                                        .getAddress()
                                        .getPort())
                                .isEqualTo(first);
                    }));
        }
    }

    private static void assertWritesArrive(ApplicationContext writer, ApplicationContext reader) {
        for (String value : List.of("old", "new")) {
            patiently().until(() -> {
                cacheOf(writer).put("key", value);
                return value.equals(cacheOf(reader).get("key", String.class));
            });
        }
    }

    private static boolean isSoundMemberOfTwo(ApplicationContext context) {
        NearCacheStatus status = statusOf(context);
        return status.member() && status.clusterSize() == 2 && status.outageCause() == null;
    }

    private static NearCacheStatus statusOf(ApplicationContext context) {
        return context.getBean(NearCacheManager.class).getStatus();
    }

    /** The member takes itself for a 5.5. With {@code -Dold.hazelcast.jar=<file>} it is a real one. */
    private ChildJvm startOldMember(Path directory, int port) throws IOException {
        Files.writeString(directory.resolve("member.yaml"), """
                hazelcast:
                  cluster-name: %s
                  properties:
                    hazelcast.phone.home.enabled: false
                    hazelcast.socket.bind.any: false
                    hazelcast.local.localAddress: 127.0.0.1
                    hazelcast.wait.seconds.before.join: 0
                  network:
                    port: {port: %d}
                    join:
                      auto-detection: {enabled: false}
                      multicast: {enabled: false}
                      tcp-ip: {enabled: true}
                """.formatted(instances.clusterName(), port));
        Path output = directory.resolve("member.log");
        ChildJvm jvm = ChildJvm.start(
                output,
                List.of(
                        "-Dhazelcast.config=member.yaml",
                        "-Dhazelcast.internal.override.version=5.5.0",
                        "-cp",
                        System.getProperty("old.hazelcast.jar", System.getProperty("java.class.path")),
                        HazelcastMemberStarter.class.getName()));
        patiently().until(() -> {
            jvm.checkAlive();
            return Files.readString(output).contains("is STARTED");
        });
        return jvm;
    }
}
