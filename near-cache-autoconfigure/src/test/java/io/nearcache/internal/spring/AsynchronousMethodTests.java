package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.onEventLoop;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.nearcache.NearCacheManager;
import io.nearcache.testing.Managers;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** On an event loop a miss is reported later, on another thread, which changes how Spring runs the method. */
class AsynchronousMethodTests {

    private static final int CALLS = 20;
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    @RegisterExtension
    final Managers managers = new Managers();

    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final NearCacheManager manager = managers.manager(sharedMember());

    private Service service;

    @BeforeEach
    void start() {
        context.register(Caching.class, Service.class, Advice.class, LeasingAspectPostProcessor.class);
        context.registerBean(NearCacheManager.class, () -> manager);
        context.refresh();
        service = context.getBean(Service.class);
    }

    @AfterEach
    void close() {
        TENANT.remove();
        context.close();
    }

    @Test
    void offAnEventLoopTheMethodHasItsCallersThreadLocals() {
        TENANT.set("acme");

        assertThat(resultOf(service.tenant("plain"))).isEqualTo("acme");
        assertThat(resultOf(service.tenantSync("sync"))).isEqualTo("acme");
    }

    @Test
    void offAnEventLoopASecondCacheIsReadAndFilled() {
        manager.getCache("second").put("there", "found");

        assertThat(resultOf(service.twoCaches("there"))).isEqualTo("found");
        assertThat(resultOf(service.twoCaches("nowhere"))).isEqualTo("loaded");
        assertThat(manager.getCache("second").get("nowhere")).isNotNull();
    }

    @Test
    void innerAdviceRunsWhereverTheMethodDoes() {
        for (int i = 0; i < CALLS; i++) {
            String id = "key " + i;
            assertThat(onEventLoop(() -> service.advised(id)).block()).isEqualTo("value in rows");
        }
        assertThat(context.getBean(Advice.class).calls).hasValue(CALLS);
    }

    @Test
    void aPublisherMayBeRetriedAndReused() {
        for (int i = 0; i < CALLS; i++) {
            int id = i;
            Mono<String> mono = onEventLoop(() -> service.mono("mono " + id, failingOnce()));
            Flux<String> flux = onEventLoop(() -> service.flux("flux " + id, failingOnce()));

            assertThat(mono.retry(1).flatMap(first -> mono).block()).isEqualTo("value");
            assertThat(flux.retry(1).concatWith(flux).collectList().block()).containsExactly("value", "value");
        }
    }

    @Test
    void whatTheMethodThrowsBeforeItReturnsArrivesUnchanged() {
        IOException failure = new IOException("down");
        List<Callable<CompletableFuture<String>>> calls = List.of(
                () -> service.failingFuture("a", failure),
                () -> service.failingFutureSync("b", failure),
                () -> service.failingMono("c", failure).toFuture(),
                () -> service.failingMonoSync("d", failure).toFuture());

        for (Callable<CompletableFuture<String>> call : calls) {
            assertThat(List.of(catchThrowable(() -> call.call().get()), catchThrowable(() -> onEventLoop(call)
                            .get())))
                    .allMatch(thrown -> thrown == failure || thrown.getCause() == failure);
        }
    }

    private static Mono<String> failingOnce() {
        AtomicBoolean failed = new AtomicBoolean();
        return Mono.defer(() -> failed.getAndSet(true) ? Mono.just("value") : Mono.error(new IllegalStateException()));
    }

    @EnableCaching(order = 0)
    @EnableAspectJAutoProxy
    @Configuration(proxyBeanMethods = false)
    static class Caching {}

    @Aspect
    static class Advice {

        final AtomicInteger calls = new AtomicInteger();

        @Before("execution(* advised(..))")
        public void count() {
            calls.incrementAndGet();
        }

        @Around("execution(* advised(..)) && @annotation(cacheable)")
        public Object name(ProceedingJoinPoint call, Cacheable cacheable) throws Throwable {
            return ((Mono<?>) call.proceed())
                    .map(value -> value + " in " + cacheable.value()[0]);
        }
    }

    static class Service {

        @Cacheable("rows")
        public CompletableFuture<String> tenant(String id) {
            return CompletableFuture.completedFuture(TENANT.get());
        }

        @Cacheable(cacheNames = "rows", sync = true)
        public CompletableFuture<String> tenantSync(String id) {
            return CompletableFuture.completedFuture(TENANT.get());
        }

        @Cacheable({"rows", "second"})
        public CompletableFuture<String> twoCaches(String id) {
            return CompletableFuture.completedFuture("loaded");
        }

        @Cacheable("rows")
        public Mono<String> advised(String id) {
            return Mono.just("value");
        }

        @Cacheable(cacheNames = "rows", key = "#id")
        public Mono<String> mono(String id, Mono<String> source) {
            return source;
        }

        @Cacheable(cacheNames = "rows", key = "#id")
        public Flux<String> flux(String id, Mono<String> source) {
            return source.flux();
        }

        @Cacheable(cacheNames = "rows", key = "#id")
        public CompletableFuture<String> failingFuture(String id, IOException failure) throws IOException {
            throw failure;
        }

        @Cacheable(cacheNames = "rows", key = "#id", sync = true)
        public CompletableFuture<String> failingFutureSync(String id, IOException failure) throws IOException {
            throw failure;
        }

        @Cacheable(cacheNames = "rows", key = "#id")
        public Mono<String> failingMono(String id, IOException failure) throws IOException {
            throw failure;
        }

        @Cacheable(cacheNames = "rows", key = "#id", sync = true)
        public Mono<String> failingMonoSync(String id, IOException failure) throws IOException {
            throw failure;
        }
    }
}
