package io.nearcache.tracking;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.context.ContextSnapshotFactory;
import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Gate;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A page is built from a basket, and that from a price. Only prices are ever evicted. */
class TrackReadsTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final AtomicInteger price = new AtomicInteger(1);
    private final AtomicInteger pagesBuilt = new AtomicInteger();

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true", "false, false"})
    void aResultEndsWithWhatItReadAtAnyDepthOnEveryInstance(boolean innerWasAHit, boolean pricesTrack) {
        Shop here = new Shop(pricesTrack);
        Shop there = new Shop(pricesTrack);
        if (innerWasAHit) {
            here.price();
            managers.settle();
        }
        assertThat(here.page()).isOne();
        managers.settle();
        assertThat(List.of(here.page(), there.page(), new Shop(pricesTrack).page()))
                .containsOnly(1);
        assertThat(pagesBuilt).hasValue(1);

        there.prices().evict("another");
        managers.settle();
        assertThat(List.of(here.page(), there.page())).containsOnly(1);
        assertThat(pagesBuilt).hasValue(1);

        price.set(2);
        there.prices().evict("tea");
        assertThat(there.page()).isEqualTo(2);
        managers.settle();
        assertThat(here.page()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"evict", "put", "clear", "pattern", "tag"})
    void anInstanceThatStartsLaterDoesNotUseTheEntry(String write) {
        Shop here = new Shop(true);
        here.page();
        managers.settle();
        price.set(2);
        switch (write) {
            case "evict" -> here.prices().evict("tea");
            case "put" -> here.prices().put("tea", 2);
            case "clear" -> here.prices().clear();
            case "pattern" -> here.prices().evictMatching("t*");
            default -> here.manager.evictTag("supplier");
        }
        managers.settle();

        assertThat(new Shop(true).page()).isEqualTo(2);
        assertThat(here.page()).isEqualTo(2);
    }

    @Test
    void aWriteDuringTheLoadKeepsItsResultOut() {
        Shop here = new Shop(true);
        Shop there = new Shop(true);
        here.methods.page(() -> {
            int read = here.price();
            price.set(2);
            there.prices().evict("tea");
            return read;
        });
        managers.settle();

        assertThat(List.of(there.page(), here.page())).containsOnly(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"its key", "its tag", "nothing"})
    void anEndedEntryIsReplacedUnlessSomethingIsWrittenMeanwhile(String written) {
        Shop here = new Shop(true);
        Shop there = new Shop(true);
        here.price();
        managers.settle();
        there.manager.evictTag("supplier");
        managers.settle();

        here.methods.price(() -> {
            here.manager.dependOn("supplier");
            switch (written) {
                case "its key" -> there.prices().evict("tea");
                case "its tag" -> there.manager.evictTag("supplier");
                default -> {}
            }
            return 2;
        });
        managers.settle();
        price.set(3);

        assertThat(List.of(there.price(), here.price())).containsOnly(written.equals("nothing") ? 2 : 3);
    }

    @Test
    void whatIsUntrackedDoesNotCountAndWithoutTheSettingNothingDoes() {
        Shop here = new Shop(false);
        here.methods.page(() -> here.manager.untracked(here::price));
        here.prices().get("copy", here::price);
        managers.settle();
        here.prices().evict("tea");

        assertThat(here.methods.page(() -> 9)).isOne();
        assertThat(here.prices().get("copy", () -> 9)).isOne();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aResultLivesNoLongerThanWhatItRead(boolean innerWasAHit) {
        SteppedClock clock = managers.stopTime();
        Shop here = new Shop(false, settings -> settings.timeToLive(Duration.ofMinutes(10)));
        Supplier<Integer> plain = () -> here.prices().get("plain", price::get);
        if (innerWasAHit) {
            assertThat(plain.get()).isOne();
        }
        here.methods.page(plain);
        managers.settle();
        price.set(2);
        clock.advance(Duration.ofMinutes(9));
        assertThat(here.methods.page(plain)).isOne();

        clock.advance(Duration.ofMinutes(2));
        assertThat(here.methods.page(plain)).isEqualTo(2);
    }

    @Test
    void aResultOverOneThatHasNoEntryStaysOnItsInstanceAndStillEnds() {
        Shop here = new Shop(true);
        Shop there = new Shop(true);
        assertThat(here.methods.page(() -> here.methods.uncachedPrice(() -> 1))).isOne();
        managers.settle();
        assertThat(here.methods.page(() -> 9)).isOne();
        assertThat(there.manager.getCache("pages").get("page")).isNull();

        there.prices().evict("tea");
        managers.settle();
        assertThat(here.methods.page(() -> 2)).isEqualTo(2);
    }

    @Test
    void anEntryThatTrackedNothingIsAMiss() {
        Shop here = new Shop(true);
        managers.manager(sharedMember()).getCache("pages").get("page", () -> 7);
        assertThat(here.manager.getCache("pages").get("page", () -> 8)).isEqualTo(8);

        here.manager.getCache("pages").put("page", 9);
        assertThat(here.manager.getCache("pages").get("page", Integer.class)).isEqualTo(9);
        assertThat(here.page()).isOne();
    }

    @Test
    void aPutOfAMethodEndsWithWhatThatRead() {
        Shop here = new Shop(true);
        here.price();
        managers.settle();
        here.methods.putPage(here::price);
        assertThat(here.methods.page(() -> 9)).isOne();

        price.set(2);
        here.prices().evict("tea");
        assertThat(here.page()).isEqualTo(2);
    }

    @Test
    void pastAThousandDependenciesNothingIsCachedAndThatIsCounted() {
        Shop here = new Shop(true);
        NearCache pages = here.manager.getCache("pages");
        for (int count : new int[] {1000, 1001}) {
            pages.get(count, () -> here.prices()
                    .getAll(IntStream.range(0, count).boxed().toList(), missing -> missing.stream()
                            .collect(Collectors.toMap(key -> key, key -> key)))
                    .size());
        }
        managers.settle();

        assertThat(new Shop(true).manager.getCache("pages").get(1000)).isNotNull();
        assertThat(pages.get(1001)).isNull();
        assertThat(pages.getStatistics().dependencyOverflows()).isOne();
        here.prices().evict(999);
        assertThat(pages.get(1000)).isNull();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFutureIsFollowedToItsThreadOrElseEndsWithEveryWrite(boolean propagated) {
        Shop here = new Shop(true);
        Gate gate = new Gate();
        CompletableFuture<Integer> page = here.methods.pageLater(() -> {
            Executor thread = task -> new Thread(
                            propagated
                                    ? ContextSnapshotFactory.builder()
                                            .build()
                                            .captureAll()
                                            .wrap(task)
                                    : task)
                    .start();
            return CompletableFuture.supplyAsync(() -> gate.pass(here).price(), thread);
        });
        gate.open();
        assertThat(resultOf(page)).isOne();
        managers.settle();
        assertThat(here.methods.page(() -> 9)).isOne();

        here.prices().evict("another");
        assertThat(here.manager.getCache("pages").hasNearCopy("page")).isEqualTo(propagated);
        here.prices().evict("tea");
        assertThat(here.methods.page(() -> 9)).isEqualTo(9);
    }

    @Test
    void aFutureThatIsDoneInTimeStillEndsWithWhatItReadElsewhere() {
        Shop here = new Shop(true);
        var unused = here.methods.pageLater(() -> {
            here.manager.dependOn("seen");
            CompletableFuture<Integer> elsewhere = inBackground(here::price);
            resultOf(elsewhere);
            return elsewhere;
        });
        managers.settle();
        here.prices().evict("tea");

        assertThat(here.methods.page(() -> 9)).isEqualTo(9);
    }

    @Test
    void aPublisherEndsWithWhatItReadsOnceItIsSubscribedTo() {
        Shop here = new Shop(true);
        Supplier<Integer> page = () -> here.methods
                .pageAsMono(Mono.fromSupplier(here::price).subscribeOn(Schedulers.boundedElastic()))
                .block();
        assertThat(page.get()).isOne();
        managers.settle();
        price.set(2);
        assertThat(page.get()).isOne();

        here.prices().evict("tea");
        assertThat(page.get()).isEqualTo(2);
    }

    @Test
    void aRefreshInTheBackgroundTracksToo() {
        SteppedClock clock = managers.stopTime();
        Shop here = new Shop(true);
        here.manager.configureCache("offers", settings -> settings.refreshAfter(Duration.ofMinutes(1))
                .refreshMode(NearCacheSettings.RefreshMode.BACKGROUND));
        NearCache offers = here.manager.getCache("offers");
        offers.get("offer", () -> 0);
        clock.advance(Duration.ofMinutes(2));
        assertThat(offers.get("offer", here::price)).isZero();
        eventually(() -> assertThat(offers.get("offer", Integer.class)).isOne());

        here.prices().evict("tea");
        assertThat(offers.get("offer")).isNull();
    }

    @Test
    void aTransactionSeesItsOwnEvictThroughTheOuterResult() {
        Shop here = new Shop(true);
        here.page();
        managers.settle();
        new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")))
                .executeWithoutResult(status -> {
                    price.set(2);
                    here.prices().evict("tea");
                    assertThat(here.page()).isEqualTo(2);
                    assertThat(resultOf(inBackground(here::page))).isOne();
                    price.set(1);
                    status.setRollbackOnly();
                });
        managers.settle();
        assertThat(here.page()).isOne();
    }

    private final class Shop {

        final DefaultNearCacheManager manager = managers.manager(sharedMember());
        final Methods methods;

        Shop(boolean pricesTrack) {
            this(pricesTrack, settings -> {});
        }

        Shop(boolean pricesTrack, Consumer<NearCacheSettings.Builder> ofPrices) {
            manager.configureDefaults(settings -> settings.trackReads(true));
            manager.configureCache("prices", ofPrices.andThen(settings -> settings.trackReads(pricesTrack)));
            methods = Contexts.bean(manager, Methods.class);
        }

        NearCache prices() {
            return manager.getCache("prices");
        }

        int price() {
            return methods.price(() -> {
                manager.dependOn("supplier");
                return price.get();
            });
        }

        int page() {
            return methods.page(() -> {
                pagesBuilt.incrementAndGet();
                return methods.basket(this::price);
            });
        }
    }

    static class Methods {

        @Cacheable(cacheNames = "prices", key = "'tea'")
        public Integer price(Supplier<Integer> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "prices", key = "'tea'", unless = "true")
        public Integer uncachedPrice(Supplier<Integer> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "baskets", key = "'basket'", sync = true)
        public Integer basket(Supplier<Integer> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "pages", key = "'page'")
        public Integer page(Supplier<Integer> body) {
            return body.get();
        }

        @CachePut(cacheNames = "pages", key = "'page'")
        public Integer putPage(Supplier<Integer> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "pages", key = "'page'")
        public CompletableFuture<Integer> pageLater(Supplier<CompletableFuture<Integer>> body) {
            return body.get();
        }

        @Cacheable(cacheNames = "pages", key = "'page'")
        public Mono<Integer> pageAsMono(Mono<Integer> body) {
            return body;
        }
    }
}
