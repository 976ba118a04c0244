package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.context.ContextRegistry;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.http.HttpStatus;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.RestClientResponseException;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** Tenants that are not part of the key, and methods that fail or are cancelled. */
class TenantAndFailureTests {

    private static final ThreadLocal<String> CARRIED = new ThreadLocal<>();
    private static final ThreadLocal<String> NOT_CARRIED = new ThreadLocal<>();

    @RegisterExtension
    final Managers managers = new Managers();

    private final CompletableFuture<Void> refreshed = new CompletableFuture<>();
    private final SteppedClock clock = managers.stopTime();
    private final DefaultNearCacheManager manager = managers.manager(sharedMember());
    private final Service service = Contexts.of(manager, context -> {
                context.register(Service.class);
                context.registerBean(
                        "cacheOfTenant", CacheResolver.class, () -> call -> List.of(cache("of " + NOT_CARRIED.get())));
                context.registerBean("tenantInKey", CacheResolver.class, () -> call -> List.of(withTenantInKey()));
            })
            .getBean(Service.class);

    @BeforeAll
    static void register() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("carried", CARRIED);
    }

    @AfterAll
    static void deregister() {
        ContextRegistry.getInstance().removeThreadLocalAccessor("carried");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFailedEvictHasItsTenantOnWhicheverThreadItFails(boolean mono) throws Exception {
        cache("rows").put("acme", "old");
        managers.settle();
        CompletableFuture<String> change = new CompletableFuture<>();
        CompletableFuture<String> evict = signedIn(
                () -> mono ? service.evictTenant(Mono.fromFuture(change)).toFuture() : service.evictTenant(change));

        change.completeExceptionally(new IllegalStateException("after the change"));

        assertThatThrownBy(() -> resultOf(evict)).hasRootCauseMessage("after the change");
        assertThat(cache("rows").get("acme", String.class)).isNull();
    }

    @ParameterizedTest(name = "event loop: {0}")
    @ValueSource(booleans = {false, true})
    void anEvictThatIsCancelledAfterItsChangeEvicts(boolean eventLoop) throws Exception {
        cache("rows").put("a", "old");
        managers.settle();
        Callable<Disposable> call = () -> service.evict("a", Mono.never()).subscribe();

        (eventLoop ? onEventLoop(call) : call.call()).dispose();

        eventually(() -> assertThat(cache("rows").get("a")).isNull());
    }

    @Test
    void aPublisherThatLacksItsTenantIsNotStoredInThatTenantsCache() throws Exception {
        cache("of acme").get("anything");
        managers.settle();

        for (int i = 0; i < 10; i++) {
            String id = "key " + i;
            resultOf(onEventLoop(() -> signedIn(() -> service.monoOfTenant(id).toFuture())));
        }
        eventually(() -> assertThat(cache("of acme").getStatistics().loads()).isEqualTo(10));
        managers.settle();

        for (int i = 0; i < 10; i++) {
            assertThat(cache("of acme").get("key " + i, String.class)).isIn(null, "row of acme");
        }
    }

    @Test
    void norIsARefresh() throws Exception {
        refreshInBackground();
        signedIn(() -> service.plainOfTenant("a"));
        clock.advance(Duration.ofMinutes(2));

        signedIn(() -> service.plainOfTenant("a"));
        resultOf(refreshed);

        assertThat(signedIn(() -> service.plainOfTenant("a"))).isEqualTo("row of acme");
    }

    @Test
    void aRefreshBehindAWrapperIsNotStoredUnderAKeyThatItsCallerHasChanged() throws Exception {
        refreshInBackground();
        CompletableFuture<String> source = new CompletableFuture<>();
        Query query = new Query();
        signedIn(() -> service.page(query, () -> ""));
        clock.advance(Duration.ofMinutes(2));

        signedIn(() -> service.page(query, source::join));
        query.page = 1;
        source.complete("");
        resultOf(refreshed);

        assertThat(signedIn(() -> service.page(query, () -> ""))).isEqualTo("page 1");
    }

    @ParameterizedTest
    @MethodSource
    void aStaleValueDoesNotAnswerForAStatusThatRefuses(RuntimeException refusal) {
        manager.configureDefaults(
                settings -> settings.timeToLive(Duration.ofMinutes(1)).staleIfError(Duration.ofHours(1)));
        service.plain("a", () -> "secret");
        clock.advance(Duration.ofMinutes(2));

        assertThatThrownBy(() -> service.plain("a", () -> {
                    throw refusal;
                }))
                .isSameAs(refusal);
    }

    static Stream<RuntimeException> aStaleValueDoesNotAnswerForAStatusThatRefuses() {
        return Stream.of(
                new HttpClientErrorException(HttpStatus.FORBIDDEN),
                new RestClientResponseException("refused", 401, "Unauthorized", null, null, null),
                new WebClientResponseException(403, "Forbidden", null, null, null));
    }

    private void refreshInBackground() {
        manager.decorateRefreshes(() -> task -> () -> {
            task.run();
            refreshed.complete(null);
        });
        manager.configureDefaults(
                settings -> settings.refreshAfter(Duration.ofMinutes(1)).refreshMode(RefreshMode.BACKGROUND));
    }

    private NearCache cache(String name) {
        return manager.getCache(name);
    }

    private Cache withTenantInKey() {
        return (Cache) Proxy.newProxyInstance(
                Cache.class.getClassLoader(), new Class<?>[] {Cache.class}, (proxy, method, arguments) -> {
                    if (arguments != null) {
                        arguments[0] = CARRIED.get() + ":" + arguments[0];
                    }
                    return method.invoke(cache("rows"), arguments);
                });
    }

    private static <T> T signedIn(Callable<T> call) throws Exception {
        CARRIED.set("acme");
        NOT_CARRIED.set("acme");
        try {
            return call.call();
        } finally {
            CARRIED.remove();
            NOT_CARRIED.remove();
        }
    }

    public static final class Query {

        int page;

        @Override
        public boolean equals(Object other) {
            return other instanceof Query query && query.page == page;
        }

        @Override
        public int hashCode() {
            return page;
        }

        @Override
        public String toString() {
            return "page " + page;
        }
    }

    @CacheConfig(cacheNames = "rows")
    static class Service {

        @Cacheable(key = "#id")
        public String plain(String id, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(cacheResolver = "cacheOfTenant")
        public Mono<String> monoOfTenant(String id) {
            return Mono.just("row of " + NOT_CARRIED.get());
        }

        @Cacheable(cacheResolver = "cacheOfTenant")
        public String plainOfTenant(String id) {
            return "row of " + NOT_CARRIED.get();
        }

        @Cacheable(cacheResolver = "tenantInKey", key = "#query")
        public String page(Query query, Supplier<String> source) {
            return source.get() + query;
        }

        @CacheEvict(key = "#id")
        public Mono<String> evict(String id, Mono<String> change) {
            return change;
        }

        @CacheEvict(key = "#root.target.tenant()")
        public CompletableFuture<String> evictTenant(CompletableFuture<String> change) {
            return change;
        }

        @CacheEvict(key = "#root.target.tenant()")
        public Mono<String> evictTenant(Mono<String> change) {
            return change;
        }

        public String tenant() {
            return String.valueOf(CARRIED.get());
        }
    }
}
