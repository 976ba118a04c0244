package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheClock;
import io.nearcache.test.NearCacheTester;
import java.time.Duration;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.cache.test.autoconfigure.AutoConfigureCache;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.test.web.servlet.assertj.MockMvcTester;

/** Some versions of Boot put {@code @AutoConfigureCache} on every slice, which turns caching off. */
@WebMvcTest(properties = {"nearcache.http.enabled=true", "nearcache.http.paths=/page"})
@AutoConfigureCache
@AutoConfigureNearCache
class WebMvcSliceTests {

    @Autowired
    MockMvcTester mvc;

    @Autowired
    NearCacheTester caches;

    @Autowired
    NearCacheClock clock;

    @Test
    void aCachedMethod() throws Exception {
        assertThat(get("/method")).isEqualTo(get("/method"));

        assertThat(caches.cache("pages")).hasMisses(1).hasHits(1);
    }

    @RepeatedTest(2)
    void aResponseAgesWithTheClock() throws Exception {
        assertThat(mvc.get().uri("/page")).doesNotContainHeader("Age");
        String first = get("/page");

        clock.advance(Duration.ofSeconds(30));
        assertThat(get("/page")).isEqualTo(first);
        assertThat(Integer.parseInt(
                        mvc.get().uri("/page").exchange().getResponse().getHeader("Age")))
                .isBetween(30, 59);

        clock.advance(Duration.ofSeconds(30));
        assertThat(get("/page")).isNotEqualTo(first);
    }

    private String get(String path) throws Exception {
        return mvc.get().uri(path).exchange().getResponse().getContentAsString();
    }
}
