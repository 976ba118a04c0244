package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheScope;
import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheTester;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.jdbc.test.autoconfigure.JdbcTest;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Import;

@JdbcTest
@AutoConfigureNearCache
@Import({Counter.class, TenantTests.Tenant.class})
class TenantTests {

    @RepeatedTest(2)
    void assertionsSeeTheEntriesOfTheTestsTenant(
            @Autowired Counter counter, @Autowired Tenant tenant, @Autowired NearCacheTester caches) {
        tenant.name = "acme";
        int value = counter.plain("a");
        assertThat(caches.cache("plain")).hasMisses(1).containsEntry("a", value);

        tenant.name = "globex";
        assertThat(caches.cache("plain")).doesNotContainKey("a").hasSharedEntries(1);
    }

    @Test
    void aTestMaySetItsTenantAndPutByHand(
            @Autowired CacheManager manager, @Autowired Tenant tenant, @Autowired NearCacheTester caches) {
        tenant.name = "initech";

        manager.getCache("plain").put("a", 7);

        assertThat(caches.cache("plain")).containsEntry("a", 7);
    }

    static class Tenant implements NearCacheScope {

        private volatile String name;

        @Override
        public String current() {
            return name;
        }
    }
}
