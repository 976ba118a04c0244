package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.http.StorageMode;
import io.nearcache.internal.http.Site.Resource;
import io.nearcache.testing.LoopbackProxy;
import io.nearcache.testing.ProxiedClients;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Instance A is a client whose link is cut. */
class OutageTests {

    @ParameterizedTest
    @EnumSource
    void aCutOffInstanceHoldsNobodyUpStillAnswersAndDeliversItsInvalidationsLater(StorageMode mode) {
        HazelcastInstance member = TestHazelcast.sharedMember();
        String address = TestHazelcast.addressOf(member);
        String body = Site.text(50 * Site.PART);
        CountDownLatch proceed = new CountDownLatch(1);
        try (LoopbackProxy link = new LoopbackProxy().forwardTo(address)) {
            HazelcastInstance client = HazelcastClient.newHazelcastClient(
                    ProxiedClients.config(member.getConfig().getClusterName(), () -> Map.of(address, link.address())));
            try (Site site = new Site(
                    Site.defaults(mode),
                    client,
                    manager -> manager.configureManager(shared -> shared.remoteTimeout(Duration.ofSeconds(2))
                            .leaseTime(Duration.ofSeconds(1))
                            .maxLoadWait(Duration.ofHours(1))))) {
                Resource edited = site.resource(InBothModes.FRESH);
                Resource download =
                        site.resource((request, response, call) -> Site.send(response, body, InBothModes.FRESH));
                Resource held = site.resource((request, response, call) -> {
                    if (call == 1) {
                        Site.waitFor(proceed);
                    }
                    Site.send(response, "call " + call, InBothModes.FRESH);
                });
                Site.until(() -> site.b.get(edited).isHit());
                Call leader = site.a.begin(held);
                Site.until(() -> held.calls() == 1);

                link.cut();

                assertThat(site.b.get(held).body()).isEqualTo("call 2");
                proceed.countDown();
                assertThat(leader.reply().body()).isEqualTo("call 1");
                assertThat(site.a.get(download).body()).isEqualTo(body);
                assertThat(site.a.get(download).body()).isEqualTo(body);
                assertThat(site.a.call("PUT", edited.path).status()).isEqualTo(200);
                assertThat(site.b.get(edited).isHit()).isTrue();

                link.restore();

                Site.until(() -> !site.b.get(edited).isHit());
            } finally {
                client.shutdown();
            }
        }
    }
}
