package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheClock;
import io.nearcache.test.NearCacheTester;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;
import org.springframework.context.annotation.Import;

@DataJpaTest
@AutoConfigureNearCache
@Import(Catalog.class)
class CatalogTests {

    @Autowired
    Catalog catalog;

    @Autowired
    Products products;

    @Autowired
    NearCacheTester caches;

    @Autowired
    NearCacheClock clock;

    @Test
    void aNameIsCachedUntilItChangesOrExpires() {
        long id = products.save(new Product("tea")).getId();

        catalog.nameOf(id);
        catalog.nameOf(id);
        assertThat(caches.cache("names")).hasMisses(1).hasHits(1);

        catalog.rename(id, "coffee");
        assertThat(catalog.nameOf(id)).isEqualTo("coffee");

        clock.advance(Duration.ofMinutes(10));
        assertThat(caches.cache("names")).doesNotContainKey(id);
    }
}
