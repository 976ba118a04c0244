package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCache;
import io.nearcache.NearCacheManager;
import io.nearcache.testing.Managers;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** Kotlin's {@code suspend} functions, called on an event loop and off it. */
@ParameterizedClass(name = "on an event loop: {0}")
@ValueSource(booleans = {false, true})
class SuspendingFunctionTests {

    private static final Mono<String> NOT_RUN = Mono.error(new AssertionError("The function ran"));

    @Parameter
    boolean eventLoop;

    @RegisterExtension
    final Managers managers = new Managers();

    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final NearCacheManager manager = managers.manager(sharedMember());
    private final NearCache here = manager.getCache("rows");
    private final NearCache there = managers.cache();
    private final Sinks.One<String> slow = Sinks.one();

    private SuspendingCalls calls;

    @BeforeEach
    void start() {
        context.register(Caching.class, SuspendingFunctions.class, LeasingAspectPostProcessor.class);
        context.registerBean(NearCacheManager.class, () -> manager, bean -> bean.setPrimary(true));
        context.registerBean("other", CaffeineCacheManager.class, () -> new CaffeineCacheManager());
        context.refresh();
        calls = new SuspendingCalls(context.getBean(SuspendingFunctions.class));
    }

    @AfterEach
    void close() {
        context.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aResultIsCachedAndShared(boolean sync) {
        assertThat(run(calls.read(sync, "a", Mono.just("value")))).isEqualTo("value");

        eventually(() -> assertThat(there.get("a", String.class)).isEqualTo("value"));
        assertThat(run(calls.read(sync, "a", NOT_RUN))).isEqualTo("value");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFirstCallFindsWhatAnotherInstanceStored(boolean sync) {
        assertThat(there.get("a", () -> "theirs")).isEqualTo("theirs");

        assertThat(run(calls.read(sync, "a", NOT_RUN))).isEqualTo("theirs");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void nullIsCached(boolean sync) {
        assertThat(run(calls.read(sync, "a", Mono.empty()))).isNull();

        eventually(() -> assertThat(there.get("a"))
                .isNotNull()
                .extracting(ValueWrapper::get)
                .isNull());
        assertThat(run(calls.read(sync, "a", NOT_RUN))).isNull();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFailureReachesTheCallerAndIsNotCached(boolean sync) {
        for (Exception failure : List.of(new IOException("down"), new IllegalStateException("down"))) {
            // With assertions on, coroutines rethrow a copy.
            assertThatThrownBy(() -> run(calls.read(sync, "a", Mono.error(failure))))
                    .cause()
                    .hasSameClassAs(failure)
                    .hasMessage("down");
        }
        assertThat(run(calls.read(sync, "a", Mono.just("value")))).isEqualTo("value");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSlowLoadDoesNotUndoAnEvict(boolean sync) {
        CompletableFuture<String> load = begin(calls.read(sync, "a", slow.asMono()));
        awaitSuspension();

        here.evict("a");
        slow.tryEmitValue("stale").orThrow();

        assertThat(resultOf(load)).isEqualTo("stale");
        assertThat(run(calls.read(sync, "a", Mono.just("fresh")))).isEqualTo("fresh");
    }

    @Test
    void withSyncCallersShareOneLoadAndOneThatCancelsAffectsNoOther() {
        CompletableFuture<String> first = begin(calls.read(true, "a", slow.asMono()));
        awaitSuspension();
        List<CompletableFuture<String>> others = Stream.generate(() -> begin(calls.read(true, "a", NOT_RUN)))
                .limit(5)
                .toList();

        first.cancel(true);
        slow.tryEmitValue("value").orThrow();

        assertThat(others).map(other -> resultOf(other)).containsOnly("value");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFunctionAndItsCallerStayOnTheKindOfThreadThatCalled(boolean sync) {
        Mono<String> where = Mono.fromSupplier(() -> "on a loop: " + Schedulers.isInNonBlockingThread());
        there.get("theirs", () -> "theirs");

        assertThat(run(calls.read(sync, "a", where))).isEqualTo("on a loop: " + eventLoop);
        assertThat(run(calls.read(sync, "theirs", NOT_RUN).then(where))).isEqualTo("on a loop: " + eventLoop);
    }

    @Test
    void theContinuationIsNoPartOfTheKey() {
        run(calls.defaultKey("a"));

        eventually(() -> assertThat(there.get("a", String.class)).isEqualTo("loaded a"));
    }

    @Test
    void aPutStoresWhatTheFunctionReturnsInTheEnd() {
        here.put("a", "old");
        CompletableFuture<String> put = begin(calls.put("a", slow.asMono()));
        awaitSuspension();
        assertThat(here.get("a", String.class)).isEqualTo("old");

        slow.tryEmitValue("new").orThrow();

        assertThat(resultOf(put)).isEqualTo("new");
        assertThat(run(calls.read(false, "a", NOT_RUN))).isEqualTo("new");
        eventually(() -> assertThat(there.get("a", String.class)).isEqualTo("new"));
    }

    @Test
    void anEvictFollowsTheEndOfTheFunction() {
        CompletableFuture<String> evict = begin(calls.evict("a", slow.asMono()));
        awaitSuspension();
        here.put("a", "old");

        slow.tryEmitEmpty().orThrow();

        assertThat(resultOf(evict)).isEqualTo("done");
        assertThat(here.get("a")).isNull();
        eventually(() -> assertThat(there.get("a")).isNull());
    }

    @Test
    void aFlowIsCachedAndEvictsWithAllItsElements() {
        assertThat(run(calls.flow("a", Flux.just("x", "y")))).containsExactly("x", "y");
        eventually(() -> assertThat(there.get("a")).isNotNull());
        assertThat(run(calls.flow("a", NOT_RUN.flux()))).containsExactly("x", "y");

        assertThat(run(calls.evictFlow("a", Flux.just("1", "2", "3")))).containsExactly("1", "2", "3");
        assertThat(here.get("a")).isNull();
    }

    @Test
    void anotherManagersCacheIsAskedAsSpringWouldAskIt() {
        assertThat(run(calls.elsewhere("a", Mono.just("value")))).isEqualTo("value");
        assertThat(run(calls.elsewhere("a", NOT_RUN))).isEqualTo("value");
    }

    private void awaitSuspension() {
        eventually(() -> assertThat(slow.currentSubscriberCount()).isOne());
    }

    private <T> CompletableFuture<T> begin(Mono<T> call) {
        return eventLoop ? onEventLoop(call::toFuture) : call.toFuture();
    }

    private <T> T run(Mono<T> call) {
        return resultOf(begin(call));
    }

    @EnableCaching
    static class Caching {}
}
