package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.context.ContextRegistry;
import io.nearcache.NearCache;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.netty.channel.DefaultEventLoop;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** An asynchronous method sees its caller's thread-locals, or else its result is not stored. */
class CallersContextTests {

    /** Micrometer knows this one. */
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    /** And not this one. */
    private static final ThreadLocal<String> USER = new ThreadLocal<>();

    private static final int CALLS = 10;

    @RegisterExtension
    final Managers managers = new Managers();

    private final DefaultNearCacheManager manager = managers.manager(sharedMember());
    private final NearCache there = managers.cache();
    private final Service service = Contexts.bean(manager, Service.class);
    private final AtomicInteger runs = new AtomicInteger();

    @BeforeAll
    static void register() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);
    }

    @AfterAll
    static void deregister() {
        ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
    }

    @BeforeEach
    void connect() {
        manager.getCache("rows").get("anything");
        managers.settle();
    }

    @Test
    void aCallerWhoWaitedForAFailedLoadHasWhatCanBeCarriedAndStoresNothing() throws Exception {
        CompletableFuture<String> first = new CompletableFuture<>();
        CompletableFuture<String> failing = service.syncFuture("a", () -> first);
        CompletableFuture<String> waiting = signedIn(() -> service.syncFuture("a", this::seenLater));

        first.completeExceptionally(new IllegalStateException("down"));

        assertThatThrownBy(() -> resultOf(failing)).hasRootCauseMessage("down");
        assertThat(resultOf(waiting)).startsWith("acme ");
        assertThat(there.get("a")).isNull();
        eventually(() ->
                assertThat(sharedMember().getMap(there.getMapName()).size()).isZero());
        assertThat(resultOf(signedIn(() -> service.syncFuture("a", this::seenLater))))
                .isEqualTo("acme ann");
        assertThat(there.get("a", String.class)).isEqualTo("acme ann");
    }

    @Test
    void whoeverComesMeanwhileRunsTheMethodItself() throws Exception {
        CompletableFuture<String> first = new CompletableFuture<>();
        CompletableFuture<String> second = new CompletableFuture<>();
        CompletableFuture<String> failing = service.syncFuture("a", () -> first);
        CompletableFuture<String> waiting = service.syncFuture("a", () -> {
            runs.incrementAndGet();
            return second;
        });
        first.completeExceptionally(new IllegalStateException("down"));
        eventually(() -> assertThat(runs).hasValue(1));

        assertThat(resultOf(signedIn(() -> service.syncFuture("a", this::seenLater))))
                .isEqualTo("acme ann");

        second.complete("nobody's");
        assertThat(resultOf(waiting)).isEqualTo("nobody's");
        assertThat(failing).isCompletedExceptionally();
        assertThat(there.get("a", String.class)).isEqualTo("acme ann");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onAnEventLoopAFuturesMethodHasEveryThreadLocalAndIsShared(boolean sync) {
        for (int i = 0; i < CALLS; i++) {
            String key = "key " + i;
            Callable<CompletableFuture<String>> call = () -> signedIn(
                    () -> sync ? service.syncFuture(key, this::seenLater) : service.future(key, this::seenLater));

            assertThat(resultOf(onEventLoop(call))).isEqualTo("acme ann");

            eventually(() -> assertThat(there.get(key, String.class)).isEqualTo("acme ann"));
        }
        assertThat(runs).hasValue(CALLS);
    }

    @Test
    void soHasABulkMethod() {
        assertThat(resultOf(onEventLoop(() -> signedIn(() -> service.each(List.of("a"), this::seen)))))
                .containsEntry("a", "acme ann");

        eventually(() -> assertThat(there.get("a", String.class)).isEqualTo("acme ann"));
    }

    @Test
    void aFutureThatWasBegunBeforeAnEvictIsNotStored() {
        for (int i = 0; i < CALLS; i++) {
            String key = "key " + i;
            resultOf(onEventLoop(() -> service.future(key, () -> {
                // This comes before or after the lease, which a worker is asking for.
                resultOf(CompletableFuture.runAsync(() -> there.evict(key)).thenApply(unused -> "done"));
                return CompletableFuture.completedFuture("old");
            })));
            managers.settle();

            assertThat(resultOf(service.future(key, () -> CompletableFuture.completedFuture("new"))))
                    .isEqualTo("new");
        }
    }

    @Test
    void syncCallersOnEventLoopsStillShareOneLoad() {
        CompletableFuture<String> slow = new CompletableFuture<>();
        Supplier<CompletableFuture<String>> body = () -> {
            runs.incrementAndGet();
            return slow;
        };

        List<CompletableFuture<String>> calls = Stream.generate(() -> onEventLoop(() -> service.syncFuture("a", body)))
                .limit(CALLS)
                .toList();
        slow.complete("value");

        assertThat(calls).map(call -> resultOf(call)).containsOnly("value");
        assertThat(runs).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPublishersMethodRunsOnItsCallersEventLoopWithWhatMicrometerCarries(boolean sync) throws Exception {
        DefaultEventLoop loop = new DefaultEventLoop();
        try {
            for (int i = 0; i < CALLS; i++) {
                String key = "key " + i;
                Supplier<Mono<String>> body = () -> Mono.just(TENANT.get() + " " + loop.inEventLoop());

                CompletableFuture<String> result = Mono.fromCallable(
                                () -> signedIn(() -> sync ? service.syncMono(key, body) : service.mono(key, body)))
                        .flatMap(call -> call)
                        .subscribeOn(Schedulers.fromExecutor(loop))
                        .toFuture();

                assertThat(resultOf(result)).isEqualTo("acme true");
                eventually(() -> assertThat(there.get(key, String.class)).isEqualTo("acme true"));
            }
        } finally {
            loop.shutdownGracefully(0, 0, TimeUnit.SECONDS).sync();
        }
    }

    @Test
    void aLateMethodWhoseArgumentHasChangedStoresNothing() {
        CompletableFuture<String> first = new CompletableFuture<>();
        CompletableFuture<String> failing = service.syncFuture(0, () -> first);
        AtomicInteger page = new AtomicInteger();
        CompletableFuture<String> waiting = onEventLoop(() -> service.page(page).toFuture());

        page.set(7);
        first.completeExceptionally(new IllegalStateException("down"));

        resultOf(waiting);
        assertThat(failing).isCompletedExceptionally();
        assertThat(service.page(new AtomicInteger()).block()).isEqualTo("page 0");
    }

    @Test
    void theKeyOfAnEvictHasTheTenantOnWhicheverThreadTheMethodEnds() throws Exception {
        there.put("acme", "old");
        CompletableFuture<String> change = new CompletableFuture<>();
        CompletableFuture<String> evict = signedIn(() -> service.evictTenant(change));

        change.complete("done");

        assertThat(resultOf(evict)).isEqualTo("done");
        eventually(() -> assertThat(there.get("acme")).isNull());
    }

    @Test
    void theLoaderOfARetrieveHasWhatMicrometerCarries() throws Exception {
        assertThat(resultOf(signedIn(() -> there.retrieve("a", this::seenLater))))
                .startsWith("acme ");
    }

    private String seen() {
        runs.incrementAndGet();
        return TENANT.get() + " " + USER.get();
    }

    private CompletableFuture<String> seenLater() {
        return CompletableFuture.completedFuture(seen());
    }

    private static <T> T signedIn(Callable<T> call) throws Exception {
        TENANT.set("acme");
        USER.set("ann");
        try {
            return call.call();
        } finally {
            TENANT.remove();
            USER.remove();
        }
    }

    @CacheConfig(cacheNames = "rows")
    static class Service {

        @Cacheable(key = "#id")
        public CompletableFuture<String> future(Object id, Supplier<CompletableFuture<String>> body) {
            return body.get();
        }

        @Cacheable(key = "#id", sync = true)
        public CompletableFuture<String> syncFuture(Object id, Supplier<CompletableFuture<String>> body) {
            return body.get();
        }

        @Cacheable(key = "#id")
        public Mono<String> mono(Object id, Supplier<Mono<String>> body) {
            return body.get();
        }

        @Cacheable(key = "#id", sync = true)
        public Mono<String> syncMono(Object id, Supplier<Mono<String>> body) {
            return body.get();
        }

        @Cacheable(key = "#page.get()", sync = true)
        public Mono<String> page(AtomicInteger page) {
            return Mono.just("page " + page);
        }

        @CacheableEach(cacheNames = "rows", key = "#ids")
        public CompletableFuture<Map<String, String>> each(List<String> ids, Supplier<String> body) {
            return CompletableFuture.completedFuture(Map.of(ids.get(0), body.get()));
        }

        @CacheEvict(key = "#root.target.tenant()")
        public CompletableFuture<String> evictTenant(CompletableFuture<String> change) {
            return change;
        }

        public String tenant() {
            return String.valueOf(TENANT.get());
        }
    }
}
