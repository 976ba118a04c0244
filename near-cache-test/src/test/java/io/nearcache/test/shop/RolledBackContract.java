package io.nearcache.test.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcache.NearCacheManager;
import io.nearcache.test.AutoConfigureNearCache;
import io.nearcache.test.NearCacheClock;
import io.nearcache.test.NearCacheTester;
import jakarta.persistence.EntityManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.Import;
import org.springframework.data.repository.CrudRepository;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.transaction.TestTransaction;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** What holds in a test that is rolled back, with and without tracked rows. */
@Transactional
@AutoConfigureNearCache
@Import(Catalog.class)
abstract class RolledBackContract {

    @Autowired
    Catalog catalog;

    @Autowired
    Products products;

    @Autowired
    Countries countries;

    @Autowired
    EntityManager entities;

    @Autowired
    JdbcTemplate jdbc;

    @Autowired
    NearCacheManager manager;

    @Autowired
    NearCacheTester caches;

    @Autowired
    NearCacheClock clock;

    @Test
    void theSecondCallIsAHitAfterAnUnflushedSave() {
        long id = save("tea");

        assertThat(List.of(catalog.nameOf(id), catalog.nameOf(id))).containsOnly("tea");

        assertThat(caches.cache("names"))
                .hasMisses(1)
                .hasHits(1)
                .containsEntry(id, "tea")
                .hasSharedEntries(1);
    }

    @Test
    void anEvictEndsItAndItIsCachedAgain() {
        long id = save("tea");
        catalog.nameOf(id);

        catalog.rename(id, "coffee");

        assertThat(caches.cache("names")).doesNotContainKey(id);
        assertThat(List.of(catalog.nameOf(id), catalog.nameOf(id))).containsOnly("coffee");
        assertThat(caches.cache("names")).hasMisses(2).hasHits(1);
    }

    @Test
    void aTagAndTheClockEndIt() {
        long id = save("tea");
        catalog.nameOf(id);
        manager.evictTag("catalog");
        catalog.nameOf(id);
        catalog.nameOf(id);
        clock.advance(Duration.ofMinutes(10));
        catalog.nameOf(id);

        assertThat(caches.cache("names")).hasMisses(3).hasHits(1);
    }

    @Test
    void aCallInsideTheApplicationsTransactionIsStoredAtItsEnd() {
        long id = save("tea");

        catalog.inTransaction(() -> {
            catalog.nameOf(id);
            assertThat(manager.getCache("names").hasNearCopy(id)).isFalse();
            return id;
        });
        catalog.inTransaction(() -> catalog.nameOf(id));

        assertThat(caches.cache("names")).hasMisses(1).hasHits(1);
    }

    @Test
    void aMethodThatThrowsEvictsAndItsExceptionGetsThrough() {
        catalog.nameOf(-1);

        assertThatThrownBy(() -> catalog.rename(-1, "tea")).isInstanceOf(NullPointerException.class);

        assertThat(caches.cache("names")).doesNotContainKey(-1L);
    }

    @Test
    @Transactional(readOnly = true)
    void aReadOnlyTestCachesAgainAfterAnEvict() {
        catalog.nameOf(-1);
        manager.getCache("names").evict(-1L);
        catalog.nameOf(-1);
        catalog.nameOf(-1);

        assertThat(caches.cache("names")).hasMisses(2).hasHits(1);
    }

    @Test
    @Transactional(propagation = Propagation.NOT_SUPPORTED)
    void aTestWithNoTransactionHasRealCommits() {
        long id = save("tea");
        try {
            catalog.nameOf(id);
            catalog.rename(id, "coffee");

            assertThat(List.of(catalog.nameOf(id), catalog.nameOf(id))).containsOnly("coffee");
            assertThat(caches.cache("names")).hasMisses(2).hasHits(1);
        } finally {
            products.deleteAll();
        }
    }

    @Test
    void theTestsEntitiesStayManagedAndASaveIsNotFlushed() {
        Product tea = products.save(new Product("tea"));
        assertThat(rows()).isZero();

        catalog.nameOf(tea.getId());

        assertThat(entities.contains(tea)).isTrue();
    }

    @RepeatedTest(2)
    void nothingReachesTheNextTest() {
        assertThat(rows()).isZero();
        assertThat(caches.cache("names")).hasMisses(0).hasHits(0).hasSharedEntries(0);
        assertThat(countries.findById(1L)).isEmpty();

        catalog.nameOf(save("tea"));
        countries.saveAndFlush(new Country(1, "Peru"));
        entities.clear();
        countries.findById(1L);

        assertThat(caches.cache("names")).hasSharedEntries(1);
        assertThat(caches.cache("countries")).hasSharedEntries(1);
    }

    @Test
    void aRollbackWithinTheTestEndsAllAndTheNextTransactionCachesToo() {
        long id = save("tea");
        catalog.nameOf(id);

        TestTransaction.end();
        TestTransaction.start();

        assertThat(List.of(catalog.nameOf(id), catalog.nameOf(id))).containsOnly("none");
        assertThat(caches.cache("names")).hasMisses(2).hasHits(1);
    }

    @Test
    void theApplicationsOwnAfterCommitWorkDoesNotRun() {
        List<String> events = new ArrayList<>();
        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
            @Override
            public void afterCompletion(int status) {
                events.add(status == STATUS_COMMITTED ? "committed" : "rolled back");
            }
        });
        catalog.nameOf(save("tea"));

        TestTransaction.end();

        assertThat(events).containsExactly("rolled back");
    }

    @Test
    void aRegionServesAClearedSessionUntilItsEntityChanges() {
        entities.persist(new Country(1, "Peru"));
        entities.flush();
        nameOfCountry();
        caches.resetCounts();

        assertThat(nameOfCountry()).isEqualTo("Peru");
        assertThat(caches.cache("countries")).hasHits(1).hasMisses(0);

        entities.find(Country.class, 1L).setName("Chile");
        entities.flush();
        assertThat(List.of(nameOfCountry(), nameOfCountry())).containsOnly("Chile");
        assertThat(caches.cache("countries")).hasHits(2).hasMisses(1);
    }

    @Test
    void aCachedQueryIsAHitUntilItsTableChanges() {
        countries.saveAndFlush(new Country(1, "Peru"));
        assertThat(List.of(countries.countByName("Peru"), countries.countByName("Peru")))
                .containsOnly(1L);
        assertThat(caches.cache("default-query-results-region")).hasHits(1);

        countries.save(new Country(2, "Peru"));

        assertThat(countries.countByName("Peru")).isEqualTo(2);
    }

    @Test
    void findAllByIdSharesItsEntriesWithFindById() {
        long tea = save("tea");
        long coffee = save("coffee");
        long milk = save("milk");
        products.findById(coffee);
        CrudRepository<Product, Long> general = products;

        assertThat(products.findAllById(List.of(milk, -1L, coffee, tea, milk)))
                .map(Product::getName)
                .containsExactly("milk", "coffee", "tea");
        assertThat(caches.cache("entities")).hasHits(1).hasMisses(4);
        assertThat(general.findAllById(List.of(tea, milk)))
                .map(Product::getName)
                .containsExactly("tea", "milk");
        assertThat(products.findById(tea)).map(Product::getName).contains("tea");
        assertThat(caches.cache("entities")).hasHits(4).hasMisses(4);
    }

    long save(String name) {
        return products.save(new Product(name)).getId();
    }

    private String nameOfCountry() {
        entities.clear();
        return entities.find(Country.class, 1L).getName();
    }

    private int rows() {
        return jdbc.queryForObject("select count(*) from product", Integer.class);
    }
}
