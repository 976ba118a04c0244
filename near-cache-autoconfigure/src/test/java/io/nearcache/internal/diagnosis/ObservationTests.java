package io.nearcache.internal.diagnosis;

import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.CachedMethods;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.LoggerFactory;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.util.Assert;
import reactor.core.publisher.Mono;

/** What a trace shows of the cache. */
class ObservationTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final ObservationRegistry registry = ObservationRegistry.create();
    private final List<Observation.Context> started = new CopyOnWriteArrayList<>();
    private final List<Observation.Context> stopped = new CopyOnWriteArrayList<>();
    private final DefaultNearCacheManager manager = managers.manager(sharedMember());
    private final CachedMethods methods = Contexts.bean(manager, CachedMethods.class);
    private volatile boolean handlerFails;

    @BeforeEach
    void observe() {
        registry.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public boolean supportsContext(Observation.Context context) {
                return true;
            }

            @Override
            public void onStart(Observation.Context context) {
                Assert.state(!handlerFails, "The tracer is broken");
                started.add(context);
            }

            @Override
            public void onStop(Observation.Context context) {
                stopped.add(context);
            }
        });
        manager.observations().sendTo(registry, false);
    }

    @Test
    void aMissIsAReadAndALoadInsideItsCallersSpan() {
        Observation.createNotStarted("request", registry)
                .observe(() -> methods.plain("secret", () -> Observation.createNotStarted("query", registry)
                        .observe(() -> "value")));

        assertThat(stopped)
                .extracting(Observation.Context::getName, ObservationTests::parentOf)
                .containsExactly(
                        tuple("nearcache.read", "request"),
                        tuple("query", "nearcache.load"),
                        tuple("nearcache.load", "request"),
                        tuple("request", null));
        assertThat(tagsOf("nearcache.read"))
                .contains("cache=rows", "result=miss", "keys=1")
                .noneMatch(tag -> tag.contains("secret"));
        assertThat(tagsOf("nearcache.load"))
                .contains("method=CachedMethods.plain(Object,Supplier)")
                .noneMatch(tag -> tag.contains("secret"));
    }

    @Test
    void aNearHitIsNoneAndARemoteHitIsARead() {
        methods.sync("key", () -> "value");
        started.clear();
        stopped.clear();

        methods.sync("key", () -> "value");
        assertThat(started).isEmpty();

        manager.getCache("rows").dropNearCopies();
        methods.sync("key", () -> "value");
        assertThat(stopped).hasSize(1);
        assertThat(tagsOf("nearcache.read")).contains("result=hit");
    }

    @Test
    void aWriteCarriesItsKeyAsTextWhereKeysAreShown() {
        manager.observations().sendTo(registry, true);

        manager.getCache("rows").evict("<b>%s{}");

        assertThat(tagsOf("nearcache.write")).contains("cache=rows", "step=change", "key=<b>%s{}");
    }

    @Test
    void aFuturesLoadLastsUntilItFails() {
        CompletableFuture<String> result = new CompletableFuture<>();
        var unused = methods.plainFuture("key", () -> result);
        assertThat(stopped).extracting(Observation.Context::getName).containsExactly("nearcache.read");

        result.completeExceptionally(new IllegalStateException());

        assertThat(stopped).hasSize(2).last().satisfies(load -> assertThat(load.getError())
                .isInstanceOf(IllegalStateException.class));
    }

    @Test
    void aPublishersLoadLastsFromItsSubscriptionToItsEnd() {
        Mono<String> result = Contexts.bean(manager, Reactive.class).never("key");
        assertThat(started).extracting(Observation.Context::getName).doesNotContain("nearcache.load");

        var subscription = result.subscribe();
        await().atMost(Duration.ofMinutes(1)).until(() -> started.size() == 2);
        assertThat(stopped).hasSize(1);

        subscription.dispose();
        await().atMost(Duration.ofMinutes(1)).until(() -> stopped.size() == 2);
    }

    @Test
    void aBrokenHandlerLosesNoEvict() {
        methods.plain("key", () -> "old");
        handlerFails = true;

        manager.getCache("rows").evict("key");

        assertThat(methods.plain("key", () -> "new")).isEqualTo("new");
    }

    @Test
    void springsOwnLoggerShowsHitsAndMisses() {
        var logger = (Logger) LoggerFactory.getLogger("org.springframework.cache");
        var lines = new ListAppender<ILoggingEvent>();
        lines.start();
        logger.addAppender(lines);
        logger.setLevel(Level.TRACE);
        try {
            methods.plain("key", () -> "value");
            methods.plain("key", () -> "value");
        } finally {
            logger.setLevel(null);
            logger.detachAppender(lines);
        }

        assertThat(lines.list.toString())
                .containsSubsequence("No cache entry for key 'key'", "Cache entry for key 'key' found");
    }

    private List<String> tagsOf(String name) {
        return stopped.stream()
                .filter(context -> name.equals(context.getName()))
                .flatMap(context -> context.getAllKeyValues().stream())
                .map(tag -> tag.getKey() + "=" + tag.getValue())
                .toList();
    }

    private static String parentOf(Observation.Context context) {
        return context.getParentObservation() == null
                ? null
                : context.getParentObservation().getContextView().getName();
    }

    static class Reactive {

        @Cacheable(cacheNames = "rows", key = "#p0")
        public Mono<String> never(String key) {
            return Mono.never();
        }
    }
}
