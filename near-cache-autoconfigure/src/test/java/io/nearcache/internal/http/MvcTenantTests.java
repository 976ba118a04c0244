package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheScope;
import io.nearcache.testing.Tenants;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.annotation.Bean;
import org.springframework.http.CacheControl;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.handler.MappedInterceptor;

/** No header counts here, so only the scope bean keeps the tenants apart. */
class MvcTenantTests {

    private static MvcApplication application;

    @BeforeAll
    static void start() {
        application = new MvcApplication(Container.TOMCAT, Pages.class, "nearcache.http.ignored-headers=*");
    }

    @AfterAll
    static void stop() {
        application.close();
    }

    @ParameterizedTest
    @CsvSource({
        "/now, Early, Other: 1, true",
        "/later, Early, Other: 1, true",
        "/now, Late, Other: 1, false",
        "/now, Late, Early: default, false",
        "/later, Late, Early: default, false"
    })
    void onlyATenantThatAFilterSetsHasItsResponsesCached(String path, String header, String other, boolean cached) {
        for (boolean hit : List.of(false, cached)) {
            List<Reply> replies = Stream.of("a", "b")
                    .map(tenant -> application.get(path, header + ": " + tenant, other))
                    .toList();

            assertThat(replies).map(Reply::body).containsExactly("for a", "for b");
            assertThat(replies).map(Reply::isHit).containsOnly(hit);
        }
    }

    @RestController
    static class Pages {

        @Bean
        NearCacheScope scope() {
            return Tenants::current;
        }

        @Bean
        Filter early() {
            return (request, response, chain) -> {
                Tenants.set(((HttpServletRequest) request).getHeader("Early"));
                try {
                    chain.doFilter(request, response);
                } finally {
                    Tenants.set(null);
                }
            };
        }

        @Bean
        MappedInterceptor late() {
            return new MappedInterceptor(null, new HandlerInterceptor() {
                @Override
                public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
                    if (request.getHeader("Late") != null) {
                        Tenants.set(request.getHeader("Late"));
                    }
                    return true;
                }
            });
        }

        @GetMapping("/now")
        ResponseEntity<String> now() {
            return ResponseEntity.ok()
                    .cacheControl(CacheControl.maxAge(Duration.ofMinutes(1)))
                    .body("for " + Tenants.current());
        }

        @GetMapping("/later")
        Callable<ResponseEntity<String>> later() {
            ResponseEntity<String> page = now();
            return () -> page;
        }
    }
}
