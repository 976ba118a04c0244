package io.nearcache.jdbc;

import static io.nearcache.testing.Tenants.as;
import static io.nearcache.testing.Tenants.runAs;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCacheScope;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.jdbc.Instances.Instance;
import io.nearcache.testing.Tenants;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** A list method on two instances, whose tenants have a database each. */
class TenantTests {

    @RegisterExtension
    final Instances instances = new Instances();

    private Instance here;
    private Instance there;

    @BeforeEach
    void start() {
        here = instances.start(List.of(Routing.class));
        there = instances.start(List.of(Routing.class));
        Stream.of("a", "b")
                .forEach(tenant -> runAs(tenant, () -> {
                    Shop.create(here.jdbc());
                    here.jdbc().update("update owner set name = concat(?, id)", tenant);
                }));
        assertThat(read(here, "a")).isEqualTo("a1 a2, loaded [1, 2]");
        assertThat(read(here, "b")).isEqualTo("b1 b2, loaded [1, 2]");
        assertThat(read(there, "a")).isEqualTo("a1 a2, loaded []");
        assertThat(read(there, "b")).isEqualTo("b1 b2, loaded []");
    }

    @Test
    void aChangeOfARowShowsToItsTenantAlone() {
        runAs(
                "a",
                () -> here.inTransaction(status -> {
                    here.jdbc().update("update owner set name = 'new' where id = 1");
                    assertThat(here.bean(Owners.class).find(List.of(1L))).containsExactly(new Owner(1, "new"));
                }));

        assertThat(read(there, "a")).startsWith("new a2,");
        assertThat(read(there, "b")).startsWith("b1 b2,");
    }

    @Test
    void theEvictsOfATransactionAreThoseOfTheTenantsThatMadeThem() {
        runAs(
                "a",
                () -> here.inTransaction(status -> {
                    here.bean(Owners.class).evict(List.of(1L));
                    runAs("b", () -> here.bean(Owners.class).evictTag(2));
                }));

        assertThat(read(there, "a")).isEqualTo("a1 a2, loaded [1]");
        assertThat(read(there, "b")).isEqualTo("b1 b2, loaded [2]");
    }

    @Test
    void evictScopeEndsTheListOfOneTenant() {
        here.manager().evictScope("a");

        assertThat(read(there, "a")).isEqualTo("a1 a2, loaded [1, 2]");
        assertThat(read(there, "b")).isEqualTo("b1 b2, loaded []");
    }

    @Test
    void aResultThatIsBuiltOnABypassedListEndsWithItsRowsAndTags() {
        here.manager().diagnostics().inspect("owners").bypass();
        Runnable page = () -> there.cached("page", () -> read(there, "a"));

        for (Runnable change : List.<Runnable>of(
                () -> here.jdbc().update("update owner set name = 'new' where id = 1"),
                () -> here.bean(Owners.class).evict(List.of(1L)),
                () -> here.bean(Owners.class).evictTag(2))) {
            instances.settle();
            runAs("a", page);
            instances.settle();
            assertThat(as("a", () -> there.cached("page", () -> "again"))).isNotEqualTo("again");

            runAs("a", change);
            instances.settle();
            assertThat(as("a", () -> there.cached("page", () -> "again"))).isEqualTo("again");
            here.manager().evictScope("a");
        }
    }

    private String read(Instance instance, String tenant) {
        instances.settle();
        Owners owners = instance.bean(Owners.class);
        owners.loaded().clear();
        List<Owner> found = as(tenant, () -> owners.find(List.of(1L, 2L)));
        return found.get(0).name + " " + found.get(1).name + ", loaded " + owners.loaded();
    }

    public record Owner(long id, String name) {}

    static class Owners {

        private final JdbcTemplate jdbc;
        private final List<Long> loaded = new ArrayList<>();

        Owners(DataSource dataSource) {
            this.jdbc = new JdbcTemplate(dataSource);
        }

        public List<Long> loaded() {
            return loaded;
        }

        @CacheableEach(cacheNames = "owners", resultKey = "#result.id")
        @CachePolicy(tags = "'owner:' + #result.id")
        public List<Owner> find(List<Long> ids) {
            loaded.addAll(ids);
            return ids.stream()
                    .map(id ->
                            new Owner(id, jdbc.queryForObject("select name from owner where id = ?", String.class, id)))
                    .toList();
        }

        @CacheEvictEach(cacheNames = "owners")
        public void evict(List<Long> ids) {}

        @CacheEvictTags("'owner:' + #p0")
        public void evictTag(long id) {}
    }

    @Configuration(proxyBeanMethods = false)
    @Import(Owners.class)
    static class Routing {

        @Bean
        NearCacheScope scope() {
            return Tenants::current;
        }

        @Bean
        DataSource dataSource(@Value("${spring.datasource.url}") String url) {
            var routing = new AbstractRoutingDataSource() {
                @Override
                protected Object determineCurrentLookupKey() {
                    return Tenants.current();
                }
            };
            DataSource first = new DriverManagerDataSource(url, "sa", "");
            routing.setDefaultTargetDataSource(first);
            routing.setTargetDataSources(
                    Map.of("a", first, "b", new DriverManagerDataSource(url.replace(";", "b;"), "sa", "")));
            return routing;
        }
    }
}
