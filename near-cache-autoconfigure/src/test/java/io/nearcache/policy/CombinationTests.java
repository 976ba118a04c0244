package io.nearcache.policy;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCache;
import io.nearcache.NearCacheSettings.Consistency;
import io.nearcache.StrictWriteException;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.DistantClient;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.core.annotation.Order;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** Policies, tags and bulk methods together with several operations, transactions, outages and interrupts. */
class CombinationTests {

    private static final Duration LIFETIME = Duration.ofMinutes(10);

    @Order(1)
    @RegisterExtension
    final DistantClient client = new DistantClient();

    @Order(2)
    @RegisterExtension
    final Managers managers = new Managers();

    private final SteppedClock clock = managers.stopTime();
    private final NearCache other = managers.cache();
    private final DefaultNearCacheManager manager = managers.manager(client.instance());
    private final Methods methods = Contexts.bean(manager, Methods.class);
    private final DataSourceTransactionManager transactions =
            new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:"));
    private final TransactionTemplate transaction = new TransactionTemplate(transactions);

    @AfterEach
    void reconnect() {
        client.link().restore();
    }

    @Test
    void aPutWhoseConditionFailsLeavesTheReadItsLastValue() {
        methods.find(1, false, () -> "first");
        assertThat(methods.find(1, true, () -> "last")).isEqualTo("last");
        clock.advance(LIFETIME);

        assertThat(methods.find(1, false, CombinationTests::fail)).isEqualTo("last");
        assertThatThrownBy(() -> methods.find(1, true, CombinationTests::fail)).hasMessage("The database is down");
    }

    @Test
    void norDoesItFailAReadOfAStrictCacheInAnOutage() {
        manager.configureDefaults(settings -> settings.consistency(Consistency.STRICT));
        methods.find(1, false, () -> "first");
        cutOff();

        assertThat(methods.find(2, false, () -> "loaded")).isEqualTo("loaded");
        assertThatThrownBy(() -> methods.find(2, true, () -> "changed")).isInstanceOf(StrictWriteException.class);
    }

    @Test
    void eachOfSeveralCachesGetsThePolicy() {
        methods.inTwo(1, () -> "last");
        clock.advance(LIFETIME);
        assertThat(methods.inTwo(1, CombinationTests::fail)).contains("last");
        methods.inTwo(1, () -> "new");
        assertThat(List.of("rows", "more"))
                .allMatch(name -> "new".equals(manager.getCache(name).get(1, String.class)));

        methods.close(1);

        assertThat(List.of("rows", "more"))
                .allMatch(name -> manager.getCache(name).get(1) == null);
    }

    @Test
    void aPutStaysWhileItsMethodEvictsOtherKeysAndTags() {
        methods.findAll(List.of(1, 2, 3), "old");

        methods.update(1, 2, 3);

        assertThat(methods.findAll(List.of(1, 2, 3), "new")).isEqualTo(Map.of(1, "put", 2, "new", 3, "new"));
    }

    @Test
    void aBulkReadInATransactionIsSharedOnlyByACommitAndNotPastASavepoint() {
        transaction.executeWithoutResult(status -> {
            methods.findAll(List.of(1), "rolled back");
            status.setRollbackOnly();
        });
        TransactionTemplate nested = new TransactionTemplate(transactions);
        nested.setPropagationBehavior(TransactionDefinition.PROPAGATION_NESTED);
        transaction.executeWithoutResult(status -> {
            nested.executeWithoutResult(savepoint -> {
                methods.findAll(List.of(2), "undone");
                savepoint.setRollbackOnly();
            });
            assertThat(methods.findAll(List.of(1, 2, 3), "own").values()).containsOnly("own");
            methods.close(3);
            assertThat(methods.findAll(List.of(1, 3), "later")).isEqualTo(Map.of(1, "own", 3, "later"));
            assertThat(resultOf(inBackground(() -> other.get(1) == null))).isTrue();
        });

        assertThat(methods.findAll(List.of(1, 2), "again").values()).containsOnly("own");
        assertThat(methods.findAll(List.of(3), "later").values()).containsOnly("later");
    }

    @Test
    void aTagThatIsEvictedInAnOutageIsGoneHereAtOnceAndElsewhereAfterIt() {
        methods.findAll(List.of(1, 2), "old");
        managers.settle();
        assertThat(other.get(1)).isNotNull();
        cutOff();

        methods.close(1);

        assertThat(methods.findAll(List.of(1), "new")).containsValue("new");
        client.link().restore();
        eventually(() -> assertThat(other.get(1)).isNull());
        assertThat(other.get(2, String.class)).isEqualTo("old");
        assertThat(methods.findAll(List.of(1), "new")).containsValue("new");
    }

    @Test
    void anInterruptedThreadKeepsItsFlagAndLosesNoEvict() {
        methods.findAll(List.of(1, 2, 3), "old");

        assertThat(resultOf(inBackground(() -> {
                    Thread.currentThread().interrupt();
                    methods.update(1, 2, 3);
                    return methods.findAll(List.of(1, 2, 3), "new").containsValue("old") || !Thread.interrupted();
                })))
                .isFalse();

        eventually(() -> assertThat(List.of(1, 2, 3)).noneMatch(id -> "old".equals(other.get(id, String.class))));
    }

    private void cutOff() {
        client.link().cut();
        eventually(() -> assertThat(manager.getStatus().outageCause()).isNotNull());
    }

    private static String fail() {
        throw new IllegalStateException("The database is down");
    }

    @CacheConfig(cacheNames = "rows")
    @CachePolicy(timeToLive = "10m", staleIfError = "1h", tags = "'row:' + #p0")
    static class Methods {
        @Caching(
                cacheable = @Cacheable(key = "#id", condition = "!#reload"),
                put = @CachePut(key = "#id", condition = "#reload"))
        public String find(int id, boolean reload, Supplier<String> body) {
            return body.get();
        }

        @Cacheable(
                cacheNames = {"rows", "more"},
                key = "#id")
        public Optional<String> inTwo(int id, Supplier<String> body) {
            return Optional.of(body.get());
        }

        @CacheableEach(key = "#ids")
        public Map<Integer, String> findAll(List<Integer> ids, String value) {
            return ids.stream().collect(Collectors.toMap(id -> id, id -> value));
        }

        @Caching(put = @CachePut(key = "#id"), evict = @CacheEvict(key = "#evicted"))
        @CacheEvictTags("'row:' + #tagged")
        public String update(int id, int evicted, int tagged) {
            return "put";
        }

        @CacheEvictTags("'row:' + #id")
        public void close(int id) {}
    }
}
