package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.http.StorageMode;
import io.nearcache.internal.diagnosis.Explanation;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Tenants;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The site's outer filter reads the tenant's header unseen, so no variant keeps the tenants apart. */
@ParameterizedClass
@EnumSource(StorageMode.class)
class HttpTenantTests {

    @Parameter
    StorageMode mode;

    private Site site;

    @BeforeEach
    void open() {
        site = new Site(
                Site.defaults(mode), TestHazelcast.sharedMember(), manager -> ((DefaultNearCacheManager) manager)
                        .scopeBy(Tenants::current));
    }

    @AfterEach
    void close() {
        site.close();
    }

    @Test
    void eachTenantHasItsOwnResponseUntilThatIsEnded() {
        Site.Resource page = page("max-age=60");
        assertThat(bodies(site.a, page)).containsExactly("1 for a", "2 for b");
        assertThat(bodies(site.b, page)).containsExactly("1 for a", "2 for b");

        site.a.call("POST", page.path, "Tenant: a");
        assertThat(bodies(site.a, page)).containsExactly("4 for a", "2 for b");

        site.a.manager.evictScope("b");
        assertThat(bodies(site.a, page)).containsExactly("4 for a", "5 for b");

        site.a.call("POST", page.path, "Tenant: " + Tenants.BROKEN);
        assertThat(bodies(site.a, page)).containsExactly("4 for a", "5 for b");
    }

    @Test
    void aRefreshInTheBackgroundRenewsItsTenantsResponse() {
        Site.Resource page = page("max-age=60, stale-while-revalidate=600");
        bodies(site.a, page);
        site.advance(61);

        assertThat(bodies(site.a, page)).containsExactly("1 for a", "2 for b");
        assertThat(bodies(site.a, page)).containsExactly("3 for a", "4 for b");
    }

    @Test
    void aTenantThatIsSetBehindTheCacheHasNothingStored() {
        Site.Resource page = site.resource((request, response, call) -> {
            Tenants.set("late " + call);
            Site.send(response, "for " + Tenants.current(), InBothModes.FRESH);
            Tenants.set(null);
        });

        for (String header : List.of("Other: none", "Tenant: default", "Tenant: " + Tenants.BROKEN)) {
            site.a.get(page, header);
            assertThat(site.a.get(page, header).body()).isEqualTo("for late " + page.calls());
        }
        assertThat(page.calls()).isEqualTo(6);
    }

    @Test
    void aRequestWithNoTenantBypassesTheCache() {
        Site.Resource page = page("max-age=60");
        bodies(site.a, page);

        assertThat(site.a.get(page).body()).isEqualTo("3 for null");
        assertThat(site.a.get(page).cacheStatus()).isEqualTo("fwd=bypass");
    }

    @Test
    void aBypassServesNoResponseAndLosesNoInvalidation() {
        Site.Resource page = page("max-age=60");
        bodies(site.b, page);

        operator().bypass();
        site.b.manager.settle();
        assertThat(bodies(site.b, page)).containsExactly("3 for a", "4 for b");
        site.b.call("POST", page.path, "Tenant: a");
        operator().resume();
        site.b.manager.settle();

        assertThat(bodies(site.b, page)).containsExactly("6 for a", "2 for b");
    }

    @Test
    void aNewVariantKeepsNoOldOnePastALimitOfTheLifetime() {
        Site.Resource page = site.resource("Cache-Control: max-age=3600", "Vary: Accept-Language");
        site.a.get(page, "Tenant: a", "Accept-Language: de");
        site.a.manager.settle();
        String url = Tenants.as(
                "a", () -> ((Map<?, ?>) site.a.cache(HttpCaches.RESPONSES).getNativeCache())
                        .keySet()
                        .iterator()
                        .next()
                        .toString());
        operator().limitLifetime(Duration.ofMinutes(1));
        Site.until(() -> operator().explain(url, "a").get(0).age().toMillis() > 200);
        Duration left = operator().explain(url, "a").get(0).expiresIn();

        site.a.get(page, "Tenant: a", "Accept-Language: fr");
        site.a.manager.settle();

        assertThat(site.a.get(page, "Tenant: a", "Accept-Language: fr").body()).isEqualTo("call 2");
        Explanation entry = operator().explain(url, "a").get(0);
        assertThat(entry.age().plus(entry.expiresIn())).isLessThan(left.plusMillis(100));
    }

    private Inspection operator() {
        return site.a
                .manager
                .diagnostics()
                .inspect(site.a.cache(HttpCaches.RESPONSES).getName());
    }

    private Site.Resource page(String directives) {
        return site.resource((request, response, call) ->
                Site.send(response, call + " for " + Tenants.OF_THREAD.get(), "Cache-Control: " + directives));
    }

    private static List<String> bodies(Site.Node node, Site.Resource page) {
        List<String> bodies = List.of(
                node.get(page, "Tenant: a").body(), node.get(page, "Tenant: b").body());
        node.manager.settle();
        return bodies;
    }
}
