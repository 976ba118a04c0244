package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheTester;
import org.junit.jupiter.api.RepeatedTest;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.webflux.test.autoconfigure.WebFluxTest;
import org.springframework.test.web.reactive.server.WebTestClient;

@WebFluxTest
@AutoConfigureNearCache
class WebFluxSliceTests {

    @Autowired
    WebTestClient client;

    @Autowired
    NearCacheTester caches;

    @RepeatedTest(2)
    void aCachedMethod() {
        String first = get();
        assertThat(caches.cache("pages")).hasMisses(1).hasHits(0);

        assertThat(get()).isEqualTo(first);
        assertThat(caches.cache("pages")).hasMisses(1).hasHits(1);
    }

    private String get() {
        return client.get()
                .uri("/method")
                .exchange()
                .expectBody(String.class)
                .returnResult()
                .getResponseBody();
    }
}
