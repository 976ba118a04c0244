package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.micrometer.context.ContextRegistry;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.testing.TestHazelcast;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.reactor.autoconfigure.ReactorAutoConfiguration;
import org.springframework.boot.reactor.netty.autoconfigure.NettyReactiveWebServerAutoConfiguration;
import org.springframework.boot.webflux.autoconfigure.HttpHandlerAutoConfiguration;
import org.springframework.boot.webflux.autoconfigure.WebFluxAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.WebFilter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** Cached methods behind a real server, with Reactor's automatic context propagation. */
class WebFluxApplicationTests {

    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();
    private static final AtomicInteger RUNS = new AtomicInteger();
    private static final HttpClient CLIENT = HttpClient.newHttpClient();

    private static ConfigurableApplicationContext context;

    @BeforeAll
    static void start() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);
        context = new SpringApplicationBuilder(Application.class)
                .web(WebApplicationType.REACTIVE)
                .properties(
                        "server.address=127.0.0.1",
                        "server.port=0",
                        "server.shutdown=immediate",
                        "spring.reactor.context-propagation=auto",
                        "nearcache.remote-timeout=30s",
                        "nearcache.app-prefix=" + TestHazelcast.uniqueName())
                .run();
    }

    @AfterAll
    static void stop() {
        context.close();
        Hooks.disableAutomaticContextPropagation();
        ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
    }

    @ParameterizedTest
    @ValueSource(strings = {"mono", "sync", "flux", "stage", "syncStage", "async", "together"})
    void eachTenantGetsItsOwnRowAndItIsCached(String style) throws Exception {
        for (String tenant : List.of("acme", "bolt")) {
            assertThat(get(style, tenant)).isEqualTo("row of " + tenant);
            awaitEntry(style.equals("async") ? tenant : tenant + style);
            int runs = RUNS.get();

            assertThat(get(style, tenant)).isEqualTo("row of " + tenant);
            assertThat(RUNS).hasValue(runs);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"blocking", "joining"})
    void whatWorksWithNoCacheWorksWithIt(String style) throws Exception {
        for (int i = 0; i < 10; i++) {
            assertThat(get(style, "tenant" + i)).isEqualTo("row of tenant" + i);
        }
    }

    @Test
    void aKeptPublisherDoesNotGiveOneTenantTheRowOfAnother() throws Exception {
        assertThat(get("kept", "acme")).isEqualTo("row of acme");
        awaitEntry("acmekept");

        assertThat(get("kept", "bolt")).isEqualTo("row of bolt");
    }

    @Test
    void anEvictHasTheTenantOfItsSubscribersContext() throws Exception {
        Cache cache = context.getBean(CacheManager.class).getCache("rows");
        cache.put("acme's", "old");

        context.getBean(Rows.class)
                .evict("'s")
                .contextWrite(Context.of("tenant", "acme"))
                .block();

        assertThat(cache.get("acme's", String.class)).isNull();
    }

    private static void awaitEntry(String key) {
        eventually(() -> assertThat(
                        context.getBean(CacheManager.class).getCache("rows").get(key))
                .isNotNull());
    }

    private static String get(String style, String tenant) throws Exception {
        String port = context.getEnvironment().getProperty("local.server.port");
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/" + style))
                .header("Tenant", tenant)
                .timeout(Duration.ofMinutes(1))
                .build();
        return CLIENT.send(request, BodyHandlers.ofString()).body();
    }

    @EnableAsync
    @EnableCaching
    @Import({Rows.class, Pages.class})
    @ImportAutoConfiguration({
        NearCacheAutoConfiguration.class,
        ReactorAutoConfiguration.class,
        NettyReactiveWebServerAutoConfiguration.class,
        HttpHandlerAutoConfiguration.class,
        WebFluxAutoConfiguration.class
    })
    static class Application {

        @Bean(destroyMethod = "")
        HazelcastInstance hazelcast() {
            return TestHazelcast.sharedMember();
        }

        @Bean
        WebFilter tenants() {
            return (exchange, chain) -> chain.filter(exchange)
                    .contextWrite(Context.of(
                            "tenant", exchange.getRequest().getHeaders().getFirst("Tenant")));
        }
    }

    @RestController
    static class Pages {

        private final Rows rows;
        private final Map<String, Mono<String>> kept = new ConcurrentHashMap<>();

        Pages(Rows rows) {
            this.rows = rows;
        }

        @GetMapping("/{style}")
        Mono<String> page(@PathVariable String style) {
            return Mono.defer(() -> row(style)).onErrorResume(failure -> Mono.just(failure.toString()));
        }

        private Mono<String> row(String style) {
            return switch (style) {
                case "mono" -> rows.mono(style);
                case "sync" -> rows.sync(style);
                case "flux" -> rows.flux(style).single();
                case "stage" -> Mono.fromCompletionStage(rows.stage(style));
                case "syncStage" -> Mono.fromCompletionStage(rows.syncStage(style));
                case "async" -> Mono.fromFuture(rows.async(TENANT.get()));

                case "together" -> {
                    Mono<String> row = rows.sync(style);
                    yield Flux.range(0, 8)
                            .flatMap(i -> row.subscribeOn(Schedulers.parallel()))
                            .distinct()
                            .single();
                }
                case "blocking" -> rows.blocking(style).subscribeOn(Schedulers.boundedElastic());
                case "joining" ->
                    Mono.fromCallable(() -> rows.future(style, TENANT.get()).get(30, TimeUnit.SECONDS));
                default -> kept.computeIfAbsent(style, rows::mono);
            };
        }
    }

    @CacheConfig(cacheNames = "rows")
    static class Rows {

        private static final String KEY = "#root.target.tenant() + #id";

        public String tenant() {
            return TENANT.get();
        }

        @Cacheable(key = KEY)
        public Mono<String> mono(String id) {
            return Mono.delay(Duration.ofMillis(10)).map(unused -> read());
        }

        @Cacheable(key = KEY, sync = true)
        public Mono<String> sync(String id) {
            return mono(id);
        }

        @Cacheable(key = KEY)
        public Flux<String> flux(String id) {
            return mono(id).flux();
        }

        @Cacheable(key = KEY)
        public CompletionStage<String> stage(String id) {
            return CompletableFuture.completedStage(read());
        }

        @Cacheable(key = KEY, sync = true)
        public CompletionStage<String> syncStage(String id) {
            return stage(id);
        }

        @Async
        @Cacheable
        public CompletableFuture<String> async(String tenant) {
            RUNS.incrementAndGet();
            return CompletableFuture.completedFuture("row of " + tenant);
        }

        @Cacheable
        public CompletableFuture<String> future(String id, String tenant) {
            return CompletableFuture.completedFuture("row of " + tenant);
        }

        @Cacheable(key = KEY)
        public Mono<String> blocking(String id) {
            return Mono.fromCallable(() -> {
                Mono.delay(Duration.ofMillis(1)).block();
                return read();
            });
        }

        @CacheEvict(key = KEY)
        public Mono<String> evict(String id) {
            return Mono.fromCallable(Rows::read);
        }

        private static String read() {
            RUNS.incrementAndGet();
            return "row of " + TENANT.get();
        }
    }
}
