package io.nearcache.internal.spring;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

class TransactionTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final DataSourceTransactionManager database =
            new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:"));
    private final TransactionTemplate transaction = new TransactionTemplate(database);
    private final NearCache cache = managers.cache();
    private final NearCache other = managers.cache();

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void whatItPutsOrLoadsIsItsOwnUntilTheCommit(boolean commit) {
        List<String> keys = List.of("put", "absent", "sync", "plain", "future", "bulk");
        transaction.executeWithoutResult(status -> {
            cache.put("put", "value");
            cache.putIfAbsent("absent", "value");
            cache.get("sync", () -> "value");
            Cache invocation = TestViews.of(cache);
            invocation.get("plain");
            invocation.put("plain", "value");
            resultOf(cache.retrieve("future", () -> inBackground(() -> "value")));
            cache.getAll(List.of("bulk"), missing -> Map.of("bulk", "value"));

            assertThat(keys).allMatch(key -> "value".equals(cache.get(key, String.class)));
            assertThat(keys).allMatch(key -> outside(cache, key) == null && outside(other, key) == null);
            if (!commit) {
                status.setRollbackOnly();
            }
        });

        for (String key : keys) {
            assertThat(cache.get(key, String.class)).as(key).isEqualTo(commit ? "value" : null);
            assertThat(other.get(key, String.class)).as(key).isEqualTo(commit ? "value" : null);
        }
    }

    static List<Named<Consumer<Cache>>> evictions() {
        return List.of(
                Named.of("evict", cache -> cache.evict("key")),
                Named.of("clear", Cache::clear),
                Named.of("evictIfPresent", cache -> cache.evictIfPresent("key")),
                Named.of("invalidate", Cache::invalidate));
    }

    @ParameterizedTest
    @MethodSource("evictions")
    void anEvictionHoldsAfterTheCommitThoughTheKeyWasRefilled(Consumer<Cache> eviction) {
        cache.get("key", () -> "old");

        transaction.executeWithoutResult(status -> {
            eviction.accept(cache);
            assertThat(resultOf(inBackground(() -> other.get("key", () -> "old"))))
                    .isEqualTo("old");
            assertThat(outside(cache, "key")).isEqualTo("old");
            assertThat(cache.get("key")).isNull();
            assertThat(cache.get("key", () -> "own")).isEqualTo("own");
            assertThat(cache.get("key", () -> "loaded again")).isEqualTo("own");
        });

        assertThat(cache.get("key")).isNull();
        eventually(() -> assertThat(other.get("key")).isNull());
    }

    @Test
    void evictWaitsForTheCommitButEvictIfPresentActsAtOnce() {
        cache.put("later", "value");
        cache.put("now", "value");

        transaction.executeWithoutResult(status -> {
            cache.evict("later");
            assertThat(cache.evictIfPresent("now")).isTrue();
            assertThat(outside(cache, "now")).isNull();
            assertThat(outside(cache, "later")).isNotNull();
        });

        assertThat(cache.get("later")).isNull();
    }

    @Test
    void theEvictionsOfARolledBackTransactionAreMadeSinceTheirChangeMayHaveCommittedOnItsOwn() {
        cache.put("evicted", "old");
        cache.put("put", "old");

        transaction.executeWithoutResult(status -> {
            cache.evict("evicted");
            cache.put("put", "new");
            status.setRollbackOnly();
        });

        managers.settle();
        assertThat(other.get("evicted")).isNull();
        assertThat(other.get("put")).isNull();
    }

    @Test
    void itStopsSeeingItsOwnLoadOnceSomebodyElseWritesTheKey() {
        transaction.executeWithoutResult(status -> {
            cache.get("after", () -> "old");
            resultOf(inBackground(() -> cache.evictIfPresent("after")));
            cache.get("during", () -> resultOf(inBackground(() -> cache.evictIfPresent("during") + " old")));
            cache.get("elsewhere", () -> "old");
            resultOf(inBackground(() -> other.evictIfPresent("elsewhere")));

            assertThat(cache.get("after", () -> "new")).isEqualTo("new");
            assertThat(cache.get("during", () -> "new")).isEqualTo("new");
            eventually(() -> assertThat(cache.get("elsewhere")).isNull());
        });
    }

    @Test
    void itsOwnLoadIsBoundedByMaxStalenessWhileTheLogCannotBeRead() {
        SteppedClock clock = managers.stopTime();
        NearCache cutOff = managers.cache();

        transaction.executeWithoutResult(status -> {
            cutOff.get("key", () -> "old");
            managers.latest().stop();
            assertThat(cutOff.get("key")).isNotNull();
            clock.advance(managers.latest().getSettings().maxStaleness());
            assertThat(cutOff.get("key")).isNull();
        });
    }

    @Test
    void aWriteElsewhereBeatsWhatTheTransactionLoaded() {
        transaction.executeWithoutResult(status -> {
            cache.get("key", () -> "old");
            resultOf(inBackground(() -> other.evictIfPresent("key")));
        });

        assertThat(cache.get("key")).isNull();
    }

    @Test
    void aLoadThatEndsAfterTheRollbackIsDropped() {
        CompletableFuture<String> load = new CompletableFuture<>();
        CompletableFuture<String> answer = transaction.execute(status -> {
            status.setRollbackOnly();
            return cache.retrieve("key", () -> load);
        });

        load.complete("uncommitted");

        assertThat(resultOf(answer)).isEqualTo("uncommitted");
        assertThat(cache.get("key")).isNull();
    }

    @Test
    void aReadOnlyTransactionFillsAtOnce() {
        transaction.setReadOnly(true);

        transaction.executeWithoutResult(status -> {
            cache.get("key", () -> "value");
            managers.settle();
            assertThat(outside(other, "key")).isEqualTo("value");
        });
    }

    @Test
    void anInnerTransactionHasItsOwnViewAndItsOwnEnd() {
        transaction.executeWithoutResult(outer -> {
            cache.put("outer", "value");
            with(TransactionDefinition.PROPAGATION_REQUIRES_NEW).executeWithoutResult(inner -> {
                assertThat(cache.get("outer")).isNull();
                cache.put("inner", "value");
            });
            assertThat(cache.get("outer")).isNotNull();
            outer.setRollbackOnly();
        });

        assertThat(other.get("inner")).isNotNull();
        assertThat(other.get("outer")).isNull();
    }

    @Test
    void whatWasPutBeforeARollbackToASavepointIsNeverPublished() {
        cache.put("key", "old");

        transaction.executeWithoutResult(
                outer -> with(TransactionDefinition.PROPAGATION_NESTED).executeWithoutResult(nested -> {
                    cache.put("key", "undone");
                    cache.get("loaded", () -> "undone");
                    nested.setRollbackOnly();
                }));

        assertThat(cache.get("key")).isNull();
        assertThat(cache.get("loaded")).isNull();
    }

    @Test
    void afterCommitWorkSeesTheEvictionsAndMayMakeItsOwn() {
        cache.put("first", "old");
        cache.put("second", "old");
        List<Object> seen = new ArrayList<>();

        transaction.executeWithoutResult(status -> {
            TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                @Override
                public void afterCommit() {
                    seen.add(outside(cache, "first"));
                    cache.evict("second");
                    with(TransactionDefinition.PROPAGATION_REQUIRES_NEW)
                            .executeWithoutResult(inner -> cache.put("third", "new"));
                }
            });
            cache.evict("first");
        });

        assertThat(seen).containsOnlyNulls();
        assertThat(cache.get("second")).isNull();
        assertThat(cache.get("third")).isNotNull();
        assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
    }

    @Test
    void withoutTransactionAwarenessWritesActAtOnce() {
        managers.configure(settings -> settings.transactionAware(false));
        NearCache unaware = managers.cache();

        transaction.executeWithoutResult(status -> {
            unaware.put("key", "value");
            status.setRollbackOnly();
        });

        assertThat(other.get("key")).isNotNull();
    }

    private TransactionTemplate with(int propagation) {
        TransactionTemplate template = new TransactionTemplate(database);
        template.setPropagationBehavior(propagation);
        return template;
    }

    private static String outside(Cache cache, String key) {
        return resultOf(inBackground(() -> cache.get(key, String.class)));
    }
}
