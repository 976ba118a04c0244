package io.nearcache.tenants;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.Tenants.as;
import static io.nearcache.testing.Tenants.runAs;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.context.ContextRegistry;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.Tenants;
import io.nearcache.testing.Wrapped;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;
import reactor.util.retry.Retry;

/** Work that goes on where the thread has another tenant than its caller, or none. */
class OtherThreadTests extends TwoShops {

    private static final String CONTEXT_KEY = "tenant of a test";

    @AfterEach
    void stopCarrying() {
        ContextRegistry.getInstance().removeThreadLocalAccessor(CONTEXT_KEY);
    }

    @ParameterizedTest
    @CsvSource({"false,,of a", "true,,of a", "false,broken,of a", "false,b,-", "true,b,-"})
    void aFutureIsStoredForItsCallerUnlessAnotherTenantCompletesIt(boolean sync, String completer, String stored) {
        Instance here = start();
        CompletableFuture<String> body = new CompletableFuture<>();
        CompletableFuture<String> call = as(
                "a",
                () -> sync
                        ? here.shop().syncFuture("k", () -> body)
                        : here.shop().future("k", () -> body));

        runAs(completer, () -> body.complete("of a"));

        assertThat(resultOf(call)).isEqualTo("of a");
        assertThat(held(here, "k")).isEqualTo(stored + ", -, -");
    }

    @ParameterizedTest
    @CsvSource({"false,a", "true,a", "false,", "true,"})
    void aSubscriberOfAnotherTenantGetsItsOwn(boolean sync, String caller) {
        Instance here = start();
        Supplier<Mono<String>> call = () -> as(
                caller,
                () -> sync ? here.shop().syncMono("k", row) : here.shop().mono("k", row));
        runAs(caller, () -> call.get().block());
        managers.settle();
        Mono<String> hit = call.get();

        assertThat(as("b", () -> hit.block())).isEqualTo("row of b");
        assertThat(as(caller, () -> hit.block())).isEqualTo("row of " + caller);
        managers.settle();
        assertThat(as("b", () -> hit.block())).isEqualTo("row of b");
        assertThat(runs).hasValue(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPublisherThatRunsWithoutItsTenantIsNotStored(boolean sync) {
        Instance here = start();
        Mono<String> miss = as(
                "a", () -> sync ? here.shop().syncMono("k", row) : here.shop().mono("k", row));

        assertThat(miss.block()).isEqualTo("row of null");
        assertThat(held(here, "k")).isEqualTo("-, -, -");
    }

    @Test
    void aRetryOnAThreadWithNoTenantGetsNobodyElsesEntry() {
        Instance here = start();
        here.rows().put("k", "of nobody");
        here.shop().plain("k", row);
        managers.settle();
        AtomicInteger attempts = new AtomicInteger();
        Mono<String> body = Mono.defer(
                () -> attempts.incrementAndGet() == 1 ? Mono.error(new IllegalStateException()) : Mono.just("of a"));

        assertThat(as("a", () -> here.shop()
                        .of("k", body)
                        .retryWhen(Retry.fixedDelay(1, Duration.ofMillis(1)))
                        .block()))
                .isEqualTo("of a");
        assertThat(held(here, "k")).isEqualTo("-, -, of nobody");
    }

    @Test
    void aTenantInReactorsContextCountsIfMicrometerKnowsIt() {
        carry();
        Instance here = start();
        Mono<String> body = Mono.deferContextual(context -> {
            runs.incrementAndGet();
            return Mono.just("row of " + context.get(CONTEXT_KEY));
        });

        for (String tenant : List.of("a", "b", "a")) {
            assertThat(here.shop()
                            .of("k", body)
                            .contextWrite(Context.of(CONTEXT_KEY, tenant))
                            .block())
                    .isEqualTo("row of " + tenant);
            managers.settle();
        }
        assertThat(runs).hasValue(2);
        assertThat(held(here, "k")).isEqualTo("row of a, row of b, -");
    }

    @ParameterizedTest
    @CsvSource({
        "future,false,true", "future,true,true", "syncFuture,false,true", "mono,false,false", "mono,true,true",
        "syncMono,false,false", "syncMono,true,true", "each,false,false", "each,true,true", "retrieve,false,false",
        "retrieve,true,true"
    })
    void onAnEventLoopNoResultGoesToAnotherTenant(String kind, boolean carried, boolean alwaysStored) {
        if (carried) {
            carry();
        }
        Instance here = start();
        Supplier<CompletableFuture<String>> body = () -> completedFuture(row.get());
        for (int i = 0; i < 10; i++) {
            String key = "k" + i;
            here.shop().plain(key, () -> "of nobody");
            here.rows().dropNearCopies();
            CompletableFuture<String> call = onEventLoop(() -> as("a", () -> switch (kind) {
                case "future" -> here.shop().future(key, body);
                case "syncFuture" -> here.shop().syncFuture(key, body);
                case "mono" -> here.shop().mono(key, row).toFuture();
                case "syncMono" -> here.shop().syncMono(key, row).toFuture();
                case "each" -> here.shop().eachLater(List.of(key), row).thenApply(all -> all.get(key));
                default -> here.rows().retrieve(key, body);
            }));

            assertThat(resultOf(call)).isIn("row of a", alwaysStored ? "row of a" : "row of null");
            eventually(() -> assertThat(held(here, key))
                    .isIn("row of a, -, of nobody", (alwaysStored ? "row of a" : "-") + ", -, of nobody"));
        }
    }

    @ParameterizedTest
    @CsvSource({"plain,false", "plain,true", "loader,false", "loader,true", "getAll,false", "getAll,true"})
    void aRefreshInTheBackgroundNeedsItsTenant(String kind, boolean carried) {
        if (carried) {
            carry();
        }
        SteppedClock clock = managers.stopTime();
        Instance here = start(cache -> cache.refreshAfter(Duration.ofMinutes(1)).refreshMode(RefreshMode.BACKGROUND));
        CompletableFuture<Void> ended = new CompletableFuture<>();
        here.manager()
                .decorateRefreshes(() -> task -> () -> {
                    task.run();
                    ended.complete(null);
                });
        runAs("a", () -> here.shop().plain("k", () -> "old"));
        managers.settle();
        clock.advance(Duration.ofMinutes(2));

        assertThat(as("a", () -> switch (kind) {
                    case "plain" -> here.shop().plain("k", row);
                    case "loader" -> here.rows().get("k", row::get);
                    default ->
                        here.rows()
                                .getAll(List.of("k"), missing -> Map.of("k", row.get()))
                                .get("k");
                }))
                .isEqualTo("old");

        resultOf(ended);
        assertThat(held(here, "k")).isEqualTo((carried ? "row of a" : "old") + ", -, -");
    }

    @ParameterizedTest
    @ValueSource(strings = {"future", "mono", "flux", "each", "failure"})
    void anEvictKeepsItsCallersTenant(String kind) {
        Instance here = start();
        putForAll(here, "k");
        CompletableFuture<String> change = new CompletableFuture<>();
        CompletableFuture<?> evict = as("a", () -> switch (kind) {
            case "mono" -> here.shop().evict("k", Mono.fromFuture(change)).toFuture();
            case "flux" ->
                here.shop()
                        .evict("k", Flux.from(Mono.fromFuture(change)))
                        .collectList()
                        .toFuture();
            case "each" -> here.shop().evictEach(List.of("k"), change);
            default -> here.shop().evict("k", change);
        });

        var unused = kind.equals("failure")
                ? change.completeExceptionally(new IllegalStateException())
                : change.complete("done");

        resultOf(evict.handle((value, failure) -> true));
        assertThat(held(here, "k")).isEqualTo("-, old, old");
    }

    @ParameterizedTest
    @ValueSource(strings = {"put", "evict", "first", "flux"})
    void aWriteThatAnotherTenantSubscribesToEvictsForBoth(String kind) {
        Instance here = start();
        putForAll(here, "k");
        CompletableFuture<String> change = new CompletableFuture<>();
        Mono<String> body = Mono.fromFuture(change);
        Mono<String> write = as("a", () -> switch (kind) {
            case "put" -> here.shop().put("k", body);
            case "evict" -> here.shop().evict("k", body);
            case "flux" -> here.shop().evict("k", body.flux()).last();
            default -> here.shop().evictFirst("k", body);
        });
        CompletableFuture<String> done = as("b", write::toFuture);

        change.complete("new");

        resultOf(done);
        assertThat(held(here, "k")).isEqualTo("-, -, old");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "none||new, old, old",
                "none|b|-, -, old",
                "open||new, old, old",
                "naming||new, old, old",
                "hiding||-, -, -",
            })
    void aPutKeepsItsCallersTenantOrElseEvicts(String wrapper, String completer, String expected) {
        Instance here = start();
        Shop shop = wrapper.equals("none") ? here.shop() : shopBehind(here, wrapper);
        putForAll(here, "k");
        CompletableFuture<String> change = new CompletableFuture<>();
        CompletableFuture<String> put = as("a", () -> shop.put("k", change));

        runAs(completer, () -> change.complete("new"));

        resultOf(put);
        assertThat(held(here, "k")).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"open", "naming", "hiding"})
    void aFillBehindAWrapperKeepsItsCallersTenant(String wrapper) {
        Instance here = start();
        Shop shop = shopBehind(here, wrapper);
        CompletableFuture<String> body = new CompletableFuture<>();
        CompletableFuture<String> call = as("a", () -> shop.future("k", () -> body));

        body.complete("of a");

        resultOf(call);
        assertThat(held(here, "k")).isEqualTo("of a, -, -");
        Mono<String> ofA = as("a", () -> shop.mono("k", row));
        assertThat(as("b", () -> ofA.block())).isEqualTo("row of b");
    }

    private static void carry() {
        ContextRegistry.getInstance().registerThreadLocalAccessor(CONTEXT_KEY, Tenants.OF_THREAD);
    }

    /** As its native cache, an open wrapper gives ours, a naming one our cache, and a hiding one itself. */
    private static Shop shopBehind(Instance instance, String wrapper) {
        ProxyFactory proxy = new ProxyFactory(Cache.class, (MethodInterceptor)
                call -> call.getMethod().getName().equals("getNativeCache")
                        ? (wrapper.equals("naming") ? instance.rows() : ((ProxyMethodInvocation) call).getProxy())
                        : call.proceed());
        proxy.setTarget(instance.rows());
        SimpleCacheManager hidden = new SimpleCacheManager();
        hidden.setCaches(List.of((Cache) proxy.getProxy()));
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        context.registerBean(LeasingAspectPostProcessor.class);
        context.registerBean(
                CacheManager.class, () -> wrapper.equals("open") ? Wrapped.of(instance.manager()) : hidden);
        context.register(Caching.class, Shop.class);
        context.refresh();
        return context.getBean(Shop.class);
    }

    @EnableCaching
    static class Caching {}
}
