package io.nearcache.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.annotation.security.RolesAllowed;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.support.NameMatchMethodPointcut;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.web.servlet.DelegatingFilterProxyRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Role;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.access.annotation.Secured;
import org.springframework.security.access.prepost.PostAuthorize;
import org.springframework.security.access.prepost.PostFilter;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.access.prepost.PreFilter;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.authorization.method.AuthorizationManagerBeforeMethodInterceptor;
import org.springframework.security.authorization.method.AuthorizeReturnObject;
import org.springframework.security.concurrent.DelegatingSecurityContextExecutor;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.core.context.SecurityContextImpl;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

/** A caller passes the same security checks on a hit as on a miss, and a refusal is no outage. */
class GuardTests {

    private static final String OPEN = "@door.open";
    private static final String SHARED = "max-age=600, public";
    private static final String ALICE = "Authorization: Basic " + HttpHeaders.encodeBasicAuth("alice", "a", null);
    private static final String BOB = "Authorization: Basic " + HttpHeaders.encodeBasicAuth("bob", "b", null);

    private static MvcApplication application;
    private static Door door;

    @BeforeAll
    static void start() {
        application = new MvcApplication(Container.TOMCAT, Application.class, "nearcache.http.share-authorized=true");
        door = application.bean(Door.class);
    }

    @AfterAll
    static void stop() {
        application.close();
    }

    @BeforeEach
    void openTheDoor() {
        door.open = true;
    }

    private static <T> ResponseEntity<T> shared(T body) {
        return ResponseEntity.ok().header("Cache-Control", SHARED).body(body);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/pre",
                "/post",
                "/meta",
                "/on-the-class",
                "/service",
                "/interface",
                "/pre-filter",
                "/post-filter",
                "/returned-object",
                "/own-pointcut",
                "/function",
                "/function-later",
                "/callable",
                "/future",
                "/joined",
                "/streaming"
            })
    void aCheckRunsForEveryAnonymousCaller(String path) {
        assertThat(application.get(path).body()).contains("secret");

        door.open = false;

        Reply refused = application.get(path);
        assertThat(refused.isHit()).isFalse();
        assertThat(refused.body()).doesNotContain("secret");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/secured", "/roles-allowed", "/role-later"})
    void oneUsersRoleOpensNothingToOthers(String path) {
        assertThat(application.get(path, ALICE).body()).isEqualTo("secret");

        assertThat(application.get(path, BOB).status()).isEqualTo(403);
        assertThat(application.get(path).status()).isEqualTo(401);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/open-later", "/open-function-later"})
    void whatNoCheckGuardsIsStored(String path) {
        application.get(path);

        assertThat(application.get(path).isHit()).isTrue();
    }

    @Test
    void theChecksOfOtherCallersDoNotKeepAResponseOut() {
        Pages pages = application.bean(Pages.class);
        Call slow = application.begin("GET", "/slow");
        Site.waitFor(pages.entered);

        assertThat(application.begin("GET", "/service?meanwhile").reply().body())
                .isEqualTo("secret");
        Executor job = new DelegatingSecurityContextExecutor(
                Runnable::run, new SecurityContextImpl(new TestingAuthenticationToken("job", "", "ROLE_STAFF")));
        job.execute(application.bean(Vault.class)::forStaff);
        pages.gate.countDown();
        slow.reply();
        application.awaitIdle();

        assertThat(application.get("/slow").isHit()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "denied, 401",
        "unauthenticated, 401",
        "wrapped, 401",
        "denied-after-a-500, 401",
        "handled-as-a-500, 500",
        "handled-as-a-view, 500",
        "status-handled-as-a-500, 500",
        "handled-after-a-500, 403",
        "caught-as-a-500, 500",
        "403-and-a-failure, 500",
        "401, 401",
        "403, 403"
    })
    void aStaleResponseNeverStandsInForARefusal(String refusal, int status) {
        String target = "/once/" + refusal + "?control=stale-if-error=600";
        assertThat(application.get(target).body()).isEqualTo("secret");
        door.open = false;

        Reply refused = application.get(target);

        assertThat(refused.status()).isEqualTo(status);
        assertThat(refused.body()).doesNotContain("secret");
    }

    @ParameterizedTest
    @CsvSource({"denied, 401", "denied-after-a-500, 401", "handled-as-a-500, 500"})
    void norForTheRefusalOfAnAsynchronousHandler(String refusal, int status) {
        String target = "/once-later/" + refusal + "?control=stale-if-error=600&later";
        assertThat(application.get(target).body()).isEqualTo("secret");

        assertThat(application.get(target).status()).isEqualTo(status);
    }

    @Test
    void aStaleResponseStillStandsInForAnOutage() {
        String target = "/once/outage?control=stale-if-error=600";
        application.get(target);

        Reply stale = application.get(target);

        assertThat(stale.cacheStatus()).contains("detail=stale-if-error");
        assertThat(stale.body()).isEqualTo("secret");
    }

    @ParameterizedTest
    @CsvSource({"denied, false", "handled-as-a-500, false", "403, false", "denied, true", "403, true"})
    void aRefusedRefreshEndsTheStaleResponse(String refusal, boolean signedIn) {
        String target = "/once/" + refusal + "?control=public,stale-while-revalidate=600&user=" + signedIn;
        String caller = signedIn ? BOB : "Other: 1";
        application.get(target, caller);
        assertThat(application.get(target, caller).isHit()).isTrue();

        assertThat(application.get(target, caller).body()).doesNotContain("secret");
    }

    static class Door {

        volatile boolean open;

        public boolean isOpen() {
            return open;
        }
    }

    @Retention(RetentionPolicy.RUNTIME)
    @PreAuthorize(OPEN)
    @interface BehindTheDoor {}

    interface Archive {

        @PreAuthorize(OPEN)
        String read();
    }

    public static class Letter {

        @PreAuthorize(OPEN)
        public String text() {
            return "secret";
        }
    }

    static class Vault {

        @PreAuthorize(OPEN)
        String read() {
            return "secret";
        }

        @PreAuthorize("hasRole('STAFF')")
        String forStaff() {
            return "secret";
        }

        @PreFilter(OPEN)
        List<String> accept(List<String> items) {
            return items;
        }

        @PostFilter(OPEN)
        List<String> list() {
            return new ArrayList<>(List.of("secret"));
        }

        @AuthorizeReturnObject
        Letter letter() {
            return new Letter();
        }

        String byPointcut() {
            return "secret";
        }
    }

    @RestController
    static class GuardedPages {

        @PreAuthorize(OPEN)
        @GetMapping("/pre")
        ResponseEntity<String> pre() {
            return shared("secret");
        }

        @PostAuthorize(OPEN)
        @GetMapping("/post")
        ResponseEntity<String> post() {
            return shared("secret");
        }

        @BehindTheDoor
        @GetMapping("/meta")
        ResponseEntity<String> meta() {
            return shared("secret");
        }

        @Secured("ROLE_STAFF")
        @GetMapping("/secured")
        ResponseEntity<String> secured() {
            return shared("secret");
        }

        @RolesAllowed("STAFF")
        @GetMapping("/roles-allowed")
        ResponseEntity<String> rolesAllowed() {
            return shared("secret");
        }
    }

    @RestController
    @PreAuthorize(OPEN)
    static class GuardedClass {

        @GetMapping("/on-the-class")
        ResponseEntity<String> page() {
            return shared("secret");
        }
    }

    @RestController
    static class Pages {

        final CountDownLatch entered = new CountDownLatch(1);
        final CountDownLatch gate = new CountDownLatch(1);
        private final Executor pool = new DelegatingSecurityContextExecutor(new SimpleAsyncTaskExecutor());
        private final Map<String, AtomicInteger> calls = new ConcurrentHashMap<>();
        private final Vault vault;
        private final Archive archive;

        Pages(Vault vault, Archive archive) {
            this.vault = vault;
            this.archive = archive;
        }

        @GetMapping("/service")
        ResponseEntity<String> service() {
            return shared(vault.read());
        }

        @GetMapping("/interface")
        ResponseEntity<String> archive() {
            return shared(archive.read());
        }

        @GetMapping("/pre-filter")
        ResponseEntity<List<String>> preFilter() {
            return shared(vault.accept(new ArrayList<>(List.of("secret"))));
        }

        @GetMapping("/post-filter")
        ResponseEntity<List<String>> postFilter() {
            return shared(vault.list());
        }

        @GetMapping("/returned-object")
        ResponseEntity<String> returnedObject() {
            return shared(vault.letter().text());
        }

        @GetMapping("/own-pointcut")
        ResponseEntity<String> ownPointcut() {
            return shared(vault.byPointcut());
        }

        @GetMapping("/callable")
        Callable<ResponseEntity<String>> callable() {
            return this::service;
        }

        @GetMapping("/future")
        CompletableFuture<ResponseEntity<String>> future() {
            return CompletableFuture.supplyAsync(this::service, pool);
        }

        @GetMapping("/joined")
        ResponseEntity<String> joined() {
            return future().join();
        }

        @GetMapping("/role-later")
        CompletableFuture<ResponseEntity<String>> roleLater() {
            return CompletableFuture.supplyAsync(() -> shared(vault.forStaff()), pool);
        }

        @GetMapping("/streaming")
        ResponseEntity<StreamingResponseBody> streaming() {
            return shared(out -> {
                out.write('>');
                out.flush();
                out.write(vault.read().getBytes(StandardCharsets.UTF_8));
            });
        }

        @GetMapping("/open-later")
        CompletableFuture<ResponseEntity<String>> openLater() {
            return CompletableFuture.supplyAsync(() -> shared("for all"), pool);
        }

        @GetMapping("/slow")
        ResponseEntity<String> slow() {
            entered.countDown();
            Site.waitFor(gate);
            return shared("for all");
        }

        @GetMapping("/once-later/{refusal}")
        Callable<Void> onceLater(
                @PathVariable String refusal,
                @RequestParam String control,
                HttpServletRequest request,
                HttpServletResponse response) {
            return () -> {
                once(refusal, control, request, response);
                return null;
            };
        }

        /** Answers the first call for a URL, and refuses the others. */
        @GetMapping("/once/{refusal}")
        void once(
                @PathVariable String refusal,
                @RequestParam String control,
                HttpServletRequest request,
                HttpServletResponse response)
                throws IOException {
            String url = refusal + request.getQueryString();
            if (calls.computeIfAbsent(url, key -> new AtomicInteger()).incrementAndGet() == 1) {
                Site.send(response, "secret", "Cache-Control: max-age=0, " + control);
                return;
            }
            if (refusal.endsWith("after-a-500")) {
                response.setStatus(500);
                response.flushBuffer();
            }
            AccessDeniedException denied = new AccessDeniedException("as the test wants");
            switch (refusal) {
                case "denied", "denied-after-a-500" -> throw denied;
                case "unauthenticated" -> throw new BadCredentialsException("as the test wants");
                case "wrapped" -> throw new IllegalStateException(denied);
                case "handled-as-a-500", "handled-after-a-500" -> throw new IllegalArgumentException(denied);
                case "handled-as-a-view" -> throw new UnsupportedOperationException(denied);
                case "status-handled-as-a-500" -> throw new ResponseStatusException(HttpStatus.FORBIDDEN);
                case "caught-as-a-500" -> {
                    try {
                        vault.read();
                    } catch (AccessDeniedException e) {
                        response.setStatus(500);
                    }
                }
                case "403-and-a-failure" -> {
                    response.setStatus(403);
                    throw new IllegalStateException("as the test wants");
                }
                case "outage" -> throw new IllegalArgumentException("as the test wants");
                default -> response.sendError(Integer.parseInt(refusal));
            }
        }

        @ExceptionHandler({IllegalArgumentException.class, ResponseStatusException.class})
        ResponseEntity<String> asText() {
            return ResponseEntity.internalServerError().body("sorry");
        }

        @ExceptionHandler
        ModelAndView asView(UnsupportedOperationException failure) {
            return new ModelAndView((model, request, response) -> response.setStatus(500));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @EnableWebSecurity
    @EnableMethodSecurity(securedEnabled = true, jsr250Enabled = true)
    @Import({Vault.class, GuardedPages.class, GuardedClass.class, Pages.class})
    static class Application {

        @Bean
        Door door() {
            return new Door();
        }

        @Bean
        Archive archive() {
            return new Archive() {
                @Override
                public String read() {
                    return "secret";
                }
            };
        }

        @Bean
        @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
        static AuthorizationManagerBeforeMethodInterceptor byPointcut() {
            var pointcut = new NameMatchMethodPointcut().addMethodName("byPointcut");
            pointcut.setClassFilter(Vault.class::equals);
            return new AuthorizationManagerBeforeMethodInterceptor(
                    pointcut, (caller, call) -> new AuthorizationDecision(door.open));
        }

        @Bean
        RouterFunction<ServerResponse> routes(Vault vault, Pages pages) {
            return RouterFunctions.route()
                    .GET("/function", request -> answer(vault.read()))
                    .GET(
                            "/function-later",
                            request -> ServerResponse.async(pages.future().thenApply(page -> answer(page.getBody()))))
                    .GET(
                            "/open-function-later",
                            request ->
                                    ServerResponse.async(pages.openLater().thenApply(page -> answer(page.getBody()))))
                    .build();
        }

        private static ServerResponse answer(String body) {
            return ServerResponse.ok().header("Cache-Control", SHARED).body(body);
        }

        /** Registers Spring Security where Spring Boot's starter for it does. */
        @Bean
        DelegatingFilterProxyRegistrationBean securityRegistration() {
            var registration = new DelegatingFilterProxyRegistrationBean("springSecurityFilterChain");
            registration.setOrder(-100);
            registration.setDispatcherTypes(EnumSet.allOf(DispatcherType.class));
            return registration;
        }

        @Bean
        SecurityFilterChain security(HttpSecurity http) {
            // Its no-store would keep the response of an asynchronous function out, guarded or not.
            return http.headers(headers -> headers.cacheControl(control -> control.disable()))
                    .httpBasic(Customizer.withDefaults())
                    .build();
        }

        /** The default would turn the passwords into BCrypt's, which are slow to check. */
        @Bean
        @SuppressWarnings("deprecation")
        PasswordEncoder passwords() {
            return org.springframework.security.crypto.password.NoOpPasswordEncoder.getInstance();
        }

        @Bean
        UserDetailsService users() {
            return new InMemoryUserDetailsManager(
                    User.withUsername("alice").password("a").roles("STAFF").build(),
                    User.withUsername("bob").password("b").build());
        }
    }
}
