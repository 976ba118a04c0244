package io.nearcache.jcache.hibernate;

import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheManager;
import io.nearcache.internal.hibernate.NearRegionFactory;
import io.nearcache.jcache.NearCachingProvider;
import io.nearcache.jcache.hibernate.Library.Account;
import io.nearcache.testing.TestHazelcast;
import jakarta.persistence.EntityManagerFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.cache.CacheManager;
import org.hibernate.SessionFactory;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** An application that has Hibernate use this provider gets Near Cache's own regions. */
class SecondLevelCacheTests {

    private final String name = TestHazelcast.uniqueName();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "spring.jpa.properties.hibernate.javax.cache.missing_cache_strategy=create",
                "spring.jpa.properties.hibernate.cache.region.factory_class=jcache",
                "spring.jpa.properties.hibernate.cache.use_second_level_cache=true"
            })
    void inBootTheyAreTheApplicationsCachesAndLeaveItsBeanOpen(String property) {
        try (var context = start(property)) {
            SessionFactory sessions =
                    context.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);
            assertThat(context.getBean(NearCacheManager.class).getCacheNames()).contains(Account.class.getName());
            assertCaches(sessions);

            sessions.close();

            assertThat(context.getBean(CacheManager.class).isClosed()).isFalse();
        }
    }

    @Test
    void elsewhereTheyTakeTheirSettingsFromTheUri(@TempDir Path directory) throws IOException {
        Path file = Files.write(directory.resolve("cache.properties"), settings());
        try (SessionFactory sessions = new Configuration()
                .addAnnotatedClass(Account.class)
                .setJdbcUrl("jdbc:h2:mem:" + name)
                .setProperty("hibernate.hbm2ddl.auto", "create")
                .setProperty("hibernate.javax.cache.provider", NearCachingProvider.class.getName())
                .setProperty("hibernate.javax.cache.uri", file.toUri().toString())
                .buildSessionFactory()) {
            assertCaches(sessions);
        }
    }

    private void assertCaches(SessionFactory sessions) {
        assertThat(sessions.getCache().unwrap(RegionFactory.class)).isInstanceOf(NearRegionFactory.class);
        sessions.inTransaction(session -> session.persist(new Account()));
        sessions.inSession(session -> session.find(Account.class, 0L));

        eventually(() ->
                assertThat(sessions.getCache().contains(Account.class, 0L)).isTrue());
        assertThat(TestHazelcast.sharedMember()
                        .getMap("nearcache." + name + "."
                                + Account.class.getName().replace("$", "%24"))
                        .size())
                .isOne();
    }

    private ConfigurableApplicationContext start(String property) {
        return new SpringApplicationBuilder(Library.class)
                .web(WebApplicationType.NONE)
                .properties("spring.main.banner-mode=off", "spring.datasource.url=jdbc:h2:mem:" + name, property)
                .properties(settings().toArray(String[]::new))
                .run();
    }

    private List<String> settings() {
        HazelcastInstance member = TestHazelcast.sharedMember();
        return List.of(
                "nearcache.app-prefix=" + name,
                "nearcache.remote-timeout=30s",
                "nearcache.hazelcast.addresses=" + TestHazelcast.addressOf(member),
                "nearcache.hazelcast.cluster-name=" + member.getConfig().getClusterName());
    }
}
