package io.nearcache.policy;

import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCache;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.autoconfigure.NearCacheAutoConfiguration;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import io.nearcache.testing.SteppedClock;
import io.nearcache.testing.TestHazelcast;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

/** What a transaction holds for itself keeps its tags and its lifetime. */
class PolicyInTransactionTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final DriverManagerDataSource database = new DriverManagerDataSource("jdbc:h2:mem:");
    private final TransactionTemplate transaction = new TransactionTemplate(new DataSourceTransactionManager(database));

    @Test
    void itsLoadEndsWithATagThatCameFromTheResult() {
        managers.cache();
        TagTests.Tagged rows = Contexts.bean(managers.latest(), TagTests.Tagged.class);

        transaction.executeWithoutResult(status -> {
            rows.byResult(1, () -> "old");
            assertThat(rows.byResult(1, () -> "unused")).isEqualTo("old");

            evictElsewhere("old");

            assertThat(rows.byResult(1, () -> "new")).isEqualTo("new");
        });
    }

    @Test
    void soDoesItsLoadOfAKeyThatItHasEvicted() {
        NearCache cache = managers.cache();
        TagTests.Tagged rows = Contexts.bean(managers.latest(), TagTests.Tagged.class);

        transaction.executeWithoutResult(status -> {
            cache.evict(1);
            rows.plain(1, () -> "old");
            assertThat(rows.plain(1, () -> "unused")).isEqualTo("old");

            evictElsewhere("row:1");

            assertThat(rows.plain(1, () -> "new")).isEqualTo("new");
        });
    }

    @Test
    void itsLoadExpires() {
        SteppedClock clock = managers.stopTime();
        NearCache cache = managers.cache(settings -> settings.remoteTimeToLive(Duration.ofSeconds(2)));

        transaction.executeWithoutResult(status -> {
            cache.get(1, () -> "old");
            assertThat(cache.get(1, () -> "unused")).isEqualTo("old");

            clock.advance(Duration.ofSeconds(2));

            assertThat(cache.get(1, () -> "new")).isEqualTo("new");
        });
    }

    @Test
    void itsPutWithNoTimeLeftIsNotServed() {
        NearCache cache = managers.cache();

        transaction.executeWithoutResult(status -> {
            cache.put(1, "over", Duration.ZERO);
            cache.put(2, "lasting", Duration.ofDays(1));

            assertThat(cache.get(1)).isNull();
            assertThat(cache.get(2, String.class)).isEqualTo("lasting");
        });
    }

    @Test
    void aTransactionalMethodAnswersWithoutItsDatabaseThoughTransactionsWereEnabledFirst() {
        new ApplicationContextRunner()
                .withUserConfiguration(Transactions.class)
                .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class))
                .withBean(
                        HazelcastInstance.class,
                        TestHazelcast::sharedMember,
                        definition -> definition.setDestroyMethodName(""))
                .withBean(DataSourceTransactionManager.class, database)
                .withBean(Forgiving.class)
                .withPropertyValues(
                        "nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName())
                .run(context -> {
                    Forgiving rows = context.getBean(Forgiving.class);
                    Cache cache = context.getBean(CacheManager.class).getCache("rows");
                    rows.find(1);
                    rows.findAll(List.of(2));
                    Awaitility.await().until(() -> cache.get(1) == null && cache.get(2) == null);

                    database.setUrl("jdbc:none:");

                    assertThat(rows.find(1)).isEqualTo("last");
                    assertThat(rows.findAll(List.of(2))).isEqualTo(Map.of(2, "last"));
                });
    }

    private void evictElsewhere(String tag) {
        resultOf(inBackground(() -> {
            managers.latest().evictTag(tag);
            return tag;
        }));
    }

    @Configuration(proxyBeanMethods = false)
    @EnableTransactionManagement
    static class Transactions {}

    @Transactional(readOnly = true)
    @CachePolicy(timeToLive = "100ms", staleIfError = "1h")
    static class Forgiving {

        @Cacheable("rows")
        public String find(Integer id) {
            return "last";
        }

        @CacheableEach("rows")
        public Map<Integer, String> findAll(List<Integer> ids) {
            return Map.of(ids.get(0), "last");
        }
    }
}
