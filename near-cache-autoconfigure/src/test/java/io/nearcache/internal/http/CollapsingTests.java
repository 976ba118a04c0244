package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.internal.http.Site.Resource;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.Assert;

/** What concurrent requests for one URL wait for, and what they do not. */
class CollapsingTests extends InBothModes {

    private static final int CALLERS = 12;

    private final CountDownLatch proceed = new CountDownLatch(1);

    private List<Call> beginOnBoth(Resource resource, String... headerLines) {
        List<Call> calls = IntStream.range(0, CALLERS)
                .mapToObj(i -> (i % 2 == 0 ? a : b).begin(resource, headerLines))
                .toList();
        site.awaitInFlight(CALLERS);
        return calls;
    }

    private List<String> bodiesOf(List<Call> calls) {
        List<String> bodies = calls.stream().map(call -> call.reply().body()).toList();
        site.awaitInFlight(0);
        return bodies;
    }

    /** Brings the cache into a state for tenant 1, and returns the number of calls that this took. */
    private int prepare(Resource resource, String state) {
        if (!state.equals("absent")) {
            a.get(resource, state.equals("stale") ? "Tenant: 1" : "Tenant: 2");
            b.get(resource, state.equals("stale") ? "Tenant: 1" : "Tenant: 2");
        }
        if (state.equals("stale")) {
            site.advance(60);
        }
        return resource.calls();
    }

    @ParameterizedTest
    @ValueSource(strings = {"absent", "stale", "other variant"})
    void concurrentMissesRunTheApplicationOnce(String state) {
        Resource resource = site.resource((request, response, call) -> {
            if (request.getHeader("Held") != null) {
                Site.waitFor(proceed);
            }
            Site.send(response, "call " + call, FRESH, "Vary: Tenant");
        });
        int before = prepare(resource, state);

        List<Call> calls = beginOnBoth(resource, "Tenant: 1", "Held: yes");
        proceed.countDown();

        assertThat(bodiesOf(calls)).containsOnly("call " + (before + 1));
        assertThat(resource.calls()).isEqualTo(before + 1);
    }

    @ParameterizedTest
    @CsvSource({"absent,false", "stale,false", "other variant,false", "absent,true", "stale,true"})
    void callersDoNotQueueForWhatCannotBeStored(String state, boolean leaderThrows) {
        AtomicBoolean first = new AtomicBoolean(true);
        CountDownLatch allInside = new CountDownLatch(CALLERS - 1);
        Resource resource = site.resource((request, response, call) -> {
            if (request.getHeader("Held") == null) {
                Site.send(response, "shared", FRESH, "Vary: Tenant");
            } else if (first.getAndSet(false)) {
                Site.waitFor(proceed);
                Assert.state(!leaderThrows, "as the test wants");
            } else {
                allInside.countDown();
                Site.waitFor(allInside);
                Site.send(response, "own");
            }
        });
        prepare(resource, state);

        List<Call> calls = beginOnBoth(resource, "Tenant: 1", "Held: yes");
        proceed.countDown();

        assertThat(bodiesOf(calls)).filteredOn("own"::equals).hasSize(CALLERS - 1);
    }

    @Test
    void aUrlThatBecomesCacheableIsStoredAtOnce() {
        Resource resource = site.resource(
                (request, response, call) -> Site.send(response, "call " + call, call == 1 ? "X: 1" : FRESH));
        a.get(resource);

        assertThat(isReused(resource)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"absent", "stale", "other variant"})
    void anInvalidationBeatsARunningFetch(String state) {
        CountDownLatch hasRead = new CountDownLatch(1);
        AtomicReference<String> row = new AtomicReference<>("old");
        Resource resource = site.resource((request, response, call) -> {
            String value = request.getMethod().equals("PUT") ? row.getAndSet("new") : row.get();
            if (request.getHeader("Held") != null) {
                hasRead.countDown();
                Site.waitFor(proceed);
            }
            Site.send(response, value, FRESH, "Vary: Tenant");
        });
        prepare(resource, state);
        Call slow = a.begin(resource, "Tenant: 1", "Held: yes");
        Site.waitFor(hasRead);

        b.call("PUT", resource.path);
        b.get(resource, "Tenant: 2");
        proceed.countDown();

        assertThat(bodiesOf(List.of(slow))).containsExactly("old");
        assertThat(b.get(resource, "Tenant: 1").body()).isEqualTo("new");
        assertThat(a.get(resource, "Tenant: 1").body()).isEqualTo("new");
    }

    @Test
    void aSlowBodyHoldsOthersUpOnlyForTheLeaseTime() throws IOException {
        try (Site impatient = new Site(
                settings(),
                TestHazelcast.sharedMember(),
                manager -> manager.configureManager(
                        shared -> shared.leaseTime(Duration.ofSeconds(1)).maxLoadWait(Duration.ofHours(1))))) {
            Resource resource = impatient.resource((request, response, call) -> {
                Site.send(response, "call " + call + "\n", FRESH);
                response.flushBuffer();
                if (call == 1) {
                    Site.waitFor(proceed);
                }
            });
            try (Call slow = impatient.a.begin(resource)) {
                slow.skipTo("call 1");

                assertThat(impatient.b.get(resource).body()).isEqualTo("call 2\n");
                proceed.countDown();
            }
        }
    }
}
