package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.autoconfigure.NearCacheHttpAutoConfiguration;
import io.nearcache.testing.TestHazelcast;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.Principal;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.context.SpringBootTest.WebEnvironment;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.boot.tomcat.autoconfigure.servlet.TomcatServletWebServerAutoConfiguration;
import org.springframework.boot.web.servlet.DelegatingFilterProxyRegistrationBean;
import org.springframework.boot.webmvc.autoconfigure.DispatcherServletAutoConfiguration;
import org.springframework.boot.webmvc.autoconfigure.WebMvcAutoConfiguration;
import org.springframework.boot.webmvc.autoconfigure.error.ErrorMvcAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseEntity;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.www.BasicAuthenticationFilter;
import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.util.Assert;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

/** The auto-configured filter between Spring Security and Spring MVC. */
@DirtiesContext
@SpringBootTest(
        classes = SpringApplicationTests.Application.class,
        webEnvironment = WebEnvironment.RANDOM_PORT,
        properties = {
            "server.address=127.0.0.1",
            "spring.main.web-application-type=servlet",
            "nearcache.app-prefix=${random.value}",
            "nearcache.remote-timeout=60s",
            "nearcache.max-staleness=60s",
            "nearcache.lease-time=1h",
            "nearcache.max-load-wait=1h",
            "nearcache.http.enabled=true",
            "nearcache.http.mode=divided"
        })
class SpringApplicationTests {

    private static final String ALICE = "Authorization: Basic " + HttpHeaders.encodeBasicAuth("alice", "secret", null);
    private static final String BODY = Site.text(100_000);

    @LocalServerPort
    int port;

    @Autowired
    Pages pages;

    private Reply get(String target, String... headerLines) {
        return new Call(port, "GET", target, headerLines).reply();
    }

    @Test
    void everyOtherFilterRunsForAHit() {
        get("/who?filters");

        Reply hit = get("/who?filters");

        assertThat(hit.isHit()).isTrue();
        assertThat(hit.headers().get("X-Content-Type-Options")).containsExactly("nosniff");
        assertThat(hit.headers().get("Cache-Control")).containsExactly("max-age=60");
        assertThat(get("/who?filters", "Refused-By: security").status()).isEqualTo(401);
        assertThat(get("/who?filters", "Refused-By: a plain filter").status()).isEqualTo(418);
    }

    @Test
    void aUserNeitherGetsNorLeavesASharedResponse() {
        assertThat(get("/who", ALICE).body()).isEqualTo("alice");
        assertThat(get("/who", "Api-Key: bob").body()).isEqualTo("bob");
        assertThat(get("/who").body()).isEqualTo("nobody");
        assertThat(get("/who").isHit()).isTrue();
        assertThat(get("/who", ALICE).body()).isEqualTo("alice");
        assertThat(get("/who", "Api-Key: bob").body()).isEqualTo("bob");
    }

    @Test
    void aPageWithACsrfTokenIsNotStored() {
        assertThat(get("/form").header("Set-Cookie")).startsWith("JSESSIONID=");
        assertThat(get("/form").isHit()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/resource", "/future", "/streaming"})
    void storesEveryKindOfResultAndCutsItsRanges(String path) {
        assertThat(get(path).body()).isEqualTo(BODY);

        Reply range = get(path, "Range: bytes=-5");

        assertThat(range.isHit()).isTrue();
        assertThat(range.body()).isEqualTo(BODY.substring(BODY.length() - 5));
    }

    @ParameterizedTest
    @ValueSource(strings = {"/broken", "/streaming?fail=true"})
    void aBodyWhoseFailureSpringSwallowsIsNotStored(String path) {
        get(path);

        assertThat(get(path).isHit()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/resource", "/future"})
    void springsOwn304RenewsAResponse(String path) {
        String target = path + "?control=max-age=0";
        get(target);

        Reply renewed = get(target);

        assertThat(renewed.cacheStatus()).startsWith("fwd=stale; fwd-status=304");
        assertThat(renewed.body()).isEqualTo(BODY);
        assertThat(renewed.header("X-Content-Type-Options")).isEqualTo("nosniff");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/count", "/count-later"})
    void refreshesInTheBackground(String path) {
        assertThat(get(path).body()).isEqualTo("1");

        Site.until(() -> {
            Reply stale = get(path);
            assertThat(stale.isHit()).isTrue();
            assertThat(stale.header("X-Content-Type-Options")).isEqualTo("nosniff");
            return Integer.parseInt(stale.body()) > 2;
        });
    }

    @Test
    void serverSentEventsHoldNobodyUpAndArriveAtOnce() throws Exception {
        try (Call first = new Call(port, "GET", "/events");
                Call second = new Call(port, "GET", "/events")) {
            Site.until(() -> pages.emitters.size() == 2);
            for (SseEmitter emitter : pages.emitters) {
                emitter.send("news");
            }

            first.skipTo("news");
            second.skipTo("news");
            pages.emitters.forEach(SseEmitter::complete);
        }
    }

    @RestController
    static class Pages {

        // One for each path, since the last refresh of a test may outlast it.
        final AtomicInteger calls = new AtomicInteger();
        final AtomicInteger laterCalls = new AtomicInteger();
        final List<SseEmitter> emitters = new CopyOnWriteArrayList<>();

        private static ResponseEntity.BodyBuilder with(String control) {
            return ResponseEntity.ok().header("Cache-Control", control);
        }

        @GetMapping("/who")
        ResponseEntity<String> who(Principal user) {
            return with("max-age=60").body(user == null ? "nobody" : user.getName());
        }

        @GetMapping("/form")
        ResponseEntity<String> form(HttpServletRequest request) {
            return with("max-age=60").body(((CsrfToken) request.getAttribute("_csrf")).getToken());
        }

        @GetMapping("/resource")
        ResponseEntity<ByteArrayResource> resource(@RequestParam(defaultValue = "max-age=60") String control) {
            return with(control).eTag("v1").body(new ByteArrayResource(BODY.getBytes(StandardCharsets.UTF_8)));
        }

        @GetMapping("/future")
        CompletableFuture<ResponseEntity<ByteArrayResource>> future(
                @RequestParam(defaultValue = "max-age=60") String control) {
            return CompletableFuture.supplyAsync(() -> resource(control));
        }

        @GetMapping("/streaming")
        ResponseEntity<StreamingResponseBody> streaming(@RequestParam(defaultValue = "false") boolean fail) {
            return with("max-age=60").body(out -> {
                out.write(BODY.getBytes(StandardCharsets.UTF_8));
                Assert.state(!fail, "as the test wants");
            });
        }

        @GetMapping("/broken")
        void broken(HttpServletResponse response) throws IOException {
            Site.send(response, BODY, InBothModes.FRESH);
            throw new IllegalStateException("as the test wants");
        }

        @GetMapping("/count")
        ResponseEntity<String> count() {
            return count(calls);
        }

        private static ResponseEntity<String> count(AtomicInteger calls) {
            return with("max-age=0, stale-while-revalidate=600").body(Integer.toString(calls.incrementAndGet()));
        }

        @GetMapping("/count-later")
        CompletableFuture<ResponseEntity<String>> countLater() {
            return CompletableFuture.supplyAsync(() -> count(laterCalls));
        }

        @GetMapping("/events")
        SseEmitter events() {
            SseEmitter emitter = new SseEmitter(Site.PATIENCE.toMillis());
            emitters.add(emitter);
            return emitter;
        }

        @ExceptionHandler(IllegalStateException.class)
        void swallow() {}
    }

    @Configuration(proxyBeanMethods = false)
    @EnableWebSecurity
    @Import(Pages.class)
    @ImportAutoConfiguration({
        TomcatServletWebServerAutoConfiguration.class,
        DispatcherServletAutoConfiguration.class,
        WebMvcAutoConfiguration.class,
        ErrorMvcAutoConfiguration.class,
        NearCacheAutoConfiguration.class,
        NearCacheHttpAutoConfiguration.class
    })
    static class Application {

        @Bean(destroyMethod = "")
        HazelcastInstance hazelcast() {
            return TestHazelcast.sharedMember();
        }

        /** Registers Spring Security where Spring Boot's starter for it does. */
        @Bean
        DelegatingFilterProxyRegistrationBean securityRegistration() {
            DelegatingFilterProxyRegistrationBean registration =
                    new DelegatingFilterProxyRegistrationBean("springSecurityFilterChain");
            registration.setOrder(-100);
            return registration;
        }

        @Bean
        SecurityFilterChain security(HttpSecurity http) {
            Filter apiKeys = (request, response, chain) -> {
                String key = ((HttpServletRequest) request).getHeader("Api-Key");
                if (key != null) {
                    SecurityContextHolder.getContext()
                            .setAuthentication(new TestingAuthenticationToken(key, "", "USER"));
                }
                chain.doFilter(request, response);
            };
            return http.httpBasic(Customizer.withDefaults())
                    .addFilterBefore(apiKeys, BasicAuthenticationFilter.class)
                    .authorizeHttpRequests(requests -> requests.requestMatchers(
                                    request -> "security".equals(request.getHeader("Refused-By")))
                            .denyAll()
                            .anyRequest()
                            .permitAll())
                    .build();
        }

        @Bean
        UserDetailsService users() {
            return new InMemoryUserDetailsManager(
                    User.withUsername("alice").password("{noop}secret").build());
        }

        @Bean
        Filter filterWithoutAnOrder() {
            return (request, response, chain) -> {
                if (((HttpServletRequest) request).getHeader("Refused-By") == null) {
                    chain.doFilter(request, response);
                } else {
                    ((HttpServletResponse) response).setStatus(418);
                }
            };
        }
    }
}
