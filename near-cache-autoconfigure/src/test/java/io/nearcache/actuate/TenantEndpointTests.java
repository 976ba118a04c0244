package io.nearcache.actuate;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;

/** An operator has no tenant, and names one where only that is meant. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class TenantEndpointTests {

    private final ThreadLocal<String> tenant = new ThreadLocal<>();

    @AutoClose
    private final ActuatorApplication application =
            new ActuatorApplication(WebApplicationType.SERVLET, sharedMember(), tenant::get, new String[] {
                "management.endpoint.nearcache.access=unrestricted", "management.endpoint.nearcache.show-keys=always"
            });

    private NearCache cache;
    private String path;

    @BeforeEach
    void loadForTwoTenants() {
        cache = application.newCache();
        path = "nearcache/" + cache.getName();
        for (String each : List.of("acme", "<b>")) {
            as(
                    each,
                    () -> cache.get(7L, () -> {
                        application.manager().dependOn("prices");
                        return "value";
                    }));
        }
        ((DefaultNearCacheManager) application.manager()).settle();
    }

    @Test
    void explainsEachTenantsEntryOrOnlyOne() throws Exception {
        assertThat(application.get(path + "?key=7").at("entries[*].scope"))
                .asInstanceOf(InstanceOfAssertFactories.LIST)
                .containsExactlyInAnyOrder("acme", "<b>");
        assertThat(application.get(path + "?key=7&scope=acme").at("entries[*].dependencies[*].tag"))
                .isEqualTo(List.of("prices of tenant acme", "tenant acme"));
    }

    @Test
    void evictsAKeyForAllTenants() throws Exception {
        application.post(path, "{\"action\": \"evict\", \"key\": \"7\"}");

        assertThat(holders()).isEmpty();
    }

    @Test
    void evictsAKeyForOne() throws Exception {
        application.post(path, "{\"action\": \"evict\", \"key\": \"7\", \"scope\": \"acme\"}");

        assertThat(holders()).containsExactly("<b>");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\"evict-scope\"", "\"evict-tag\", \"tag\": \"prices\""})
    void evictsOneTenantOrItsTag(String action) throws Exception {
        application.post("nearcache", "{\"scope\": \"acme\", \"action\": " + action + "}");

        assertThat(holders()).containsExactly("<b>");
    }

    @Test
    void aTagNeedsItsTenant() throws Exception {
        var response = application.post("nearcache", "{\"action\": \"evict-tag\", \"tag\": \"prices\"}");

        assertThat(response.status()).isEqualTo(400);
        assertThat(response.body()).contains("Add the scope");
        assertThat(holders()).hasSize(2);
    }

    private List<String> holders() {
        return Stream.of("acme", "<b>")
                .filter(each -> as(each, () -> cache.get(7L)) != null)
                .toList();
    }

    private Object as(String name, Supplier<Object> work) {
        tenant.set(name);
        try {
            return work.get();
        } finally {
            tenant.remove();
        }
    }
}
