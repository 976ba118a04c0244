package example;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheClock;
import io.nearcache.test.NearCacheTester;
import java.time.Duration;
import org.junit.jupiter.api.RepeatedTest;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

/** Shows that near-cache-test needs none of its optional dependencies. */
@SpringBootTest(classes = Orders.class)
@AutoConfigureNearCache
class OrdersTests {

    @RepeatedTest(2)
    void anOrderIsCachedUntilItExpires(
            @Autowired Orders orders, @Autowired NearCacheTester caches, @Autowired NearCacheClock clock) {
        assertThat(orders.find(1)).isEqualTo(orders.find(1));
        clock.advance(Duration.ofDays(1));
        orders.find(1);

        assertThat(caches.cache("orders")).hasMisses(2).hasHits(1);
    }
}
