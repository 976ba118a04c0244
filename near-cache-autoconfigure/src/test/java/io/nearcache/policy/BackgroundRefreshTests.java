package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.context.ContextRegistry;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.RefreshMode;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** A refresh in the background runs when its caller has gone on. */
class BackgroundRefreshTests {

    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final DefaultNearCacheManager manager = managers.manager(sharedMember());
    private final Pages pages = Contexts.bean(manager, Pages.class);
    private final Gate gate = new Gate();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();

    static Stream<BiFunction<Pages, Paging, String>> methods() {
        return Stream.of(
                Pages::plain,
                Pages::sync,
                Pages::byNumber,
                (pages, paging) -> pages.future(paging).join(),
                (pages, paging) -> pages.mono(paging).block(),
                (pages, paging) -> pages.each(List.of("a"), paging).get("a"));
    }

    @BeforeEach
    void holdRefreshes() {
        manager.configureDefaults(
                settings -> settings.refreshAfter(Duration.ofMinutes(1)).refreshMode(RefreshMode.BACKGROUND));
        manager.decorateRefreshes(() -> task -> () -> {
            gate.pass(task).run();
            ended.complete(null);
        });
    }

    @AfterEach
    void forgetTenant() {
        TENANT.remove();
        ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
    }

    @ParameterizedTest
    @MethodSource("methods")
    void itHasTheArgumentsAsTheyWereAtTheCall(BiFunction<Pages, Paging, String> method) {
        Paging reused = new Paging();
        assertThat(method.apply(pages, reused)).isEqualTo("page 0, run 1");
        clock.advance(Duration.ofMinutes(2));

        assertThat(method.apply(pages, reused)).isEqualTo("page 0, run 1");
        reused.number = 7;
        gate.open();

        eventually(() -> assertThat(method.apply(pages, new Paging())).endsWith("run 2"));
        assertThat(method.apply(pages, new Paging())).isEqualTo("page 0, run 2");
    }

    @Test
    void ifTheKeyComesFromAnArgumentThatCannotBeCopiedTheCallerRefreshes() {
        pages.supplied(() -> 0);
        clock.advance(Duration.ofMinutes(2));

        assertThat(pages.supplied(() -> 0)).isEqualTo("page 0, run 2");
    }

    @Test
    void soDoesOneWhoPassesALoaderAndAKeyThatCanChange() {
        NearCache cache = manager.getCache("rows");
        Paging single = new Paging();
        Paging bulk = new Paging();
        bulk.number = 1;
        cache.get(single, () -> "old");
        cache.get(bulk, () -> "old");
        clock.advance(Duration.ofMinutes(2));

        assertThat(cache.get(single, () -> "new")).isEqualTo("new");
        assertThat(cache.getAll(List.of(bulk), missing -> Map.of(bulk, "new"))).containsValue("new");
    }

    @Test
    void itHasTheThreadLocalsThatMicrometerKnows() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);

        refreshForTenant();

        assertThat(pages.ofTenant()).isEqualTo("acme, run 2");
    }

    @Test
    void itIsLeftOutIfItsKeyComesFromAnother() {
        refreshForTenant();

        assertThat(pages.ofTenant()).isEqualTo("acme, run 1");
    }

    private void refreshForTenant() {
        TENANT.set("acme");
        pages.ofTenant();
        clock.advance(Duration.ofMinutes(2));
        pages.ofTenant();
        gate.open();
        eventually(() -> assertThat(ended).isDone());
    }

    static final class Paging {

        public int number;

        @Override
        public boolean equals(Object other) {
            return other instanceof Paging paging && paging.number == number;
        }

        @Override
        public int hashCode() {
            return number;
        }
    }

    @CacheConfig(cacheNames = "rows")
    static class Pages {

        private final AtomicInteger runs = new AtomicInteger();

        @Cacheable
        public String plain(Paging paging) {
            return supplied(() -> paging.number);
        }

        @Cacheable(sync = true)
        public String sync(Paging paging) {
            return plain(paging);
        }

        @Cacheable(key = "#paging.number")
        public String byNumber(Paging paging) {
            return plain(paging);
        }

        @Cacheable
        public CompletableFuture<String> future(Paging paging) {
            return CompletableFuture.completedFuture(plain(paging));
        }

        @Cacheable(sync = true)
        public Mono<String> mono(Paging paging) {
            return Mono.fromSupplier(() -> plain(paging));
        }

        @CacheableEach("rows")
        public Map<String, String> each(List<String> ids, Paging paging) {
            return Map.of(ids.get(0), plain(paging));
        }

        @Cacheable(key = "#number.asInt")
        public String supplied(IntSupplier number) {
            return "page " + number.getAsInt() + ", run " + runs.incrementAndGet();
        }

        @Cacheable(key = "#root.target.tenant()")
        public String ofTenant() {
            return tenant() + ", run " + runs.incrementAndGet();
        }

        public String tenant() {
            return String.valueOf(TENANT.get());
        }
    }
}
