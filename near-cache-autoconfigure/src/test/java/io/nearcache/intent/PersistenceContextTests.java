package io.nearcache.intent;

import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.PostUpdate;
import jakarta.persistence.Version;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.BeanUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.hibernate.SessionHolder;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.support.OpenEntityManagerInViewInterceptor;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.web.context.request.ServletWebRequest;

/** Two instances of a JPA application, whose requests keep their persistence context open as Boot's do. */
class PersistenceContextTests {

    private static volatile Runnable onUpdate = Prices.NOTHING;

    @RegisterExtension
    final Managers managers = new Managers();

    private final String database = Shop.newDatabase();
    private final Store there = new Store();
    private final Store here = new Store();

    @BeforeEach
    void stock() {
        here.inTransaction(false, () -> List.of(1L, 2L).forEach(here.products::create));
    }

    @AfterEach
    void close() {
        onUpdate = Prices.NOTHING;
        here.beans.close();
        there.beans.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPutInATransactionStoresWhatWasCommitted(boolean inView) {
        Runnable update = () -> here.inTransaction(false, () -> here.products.reprice(1, 5));
        (inView ? (Runnable) () -> here.request(update) : update).run();
        managers.settle();

        Product cached = there.products.find(1);

        assertThat(there.products.loads()).isZero();
        assertThat(List.of(cached.cents, cached.version)).containsExactly(5, 1);
        cached.cents = 6;
        there.products.save(cached);
        assertThat(there.products.load(1).version).isEqualTo(2);
    }

    @Test
    void whatItsCallerDoesToThatValueAfterwardsIsNotStored() {
        here.inTransaction(false, () -> here.products.names(1).add("the caller's own"));
        managers.settle();

        assertThat(there.manager.getCache("names").get(1L)).isNull();
    }

    @Test
    void aResultThatTheFlushChangesIsNotStoredAsItWas() {
        here.inTransaction(false, () -> here.products.findAndRaise(1));
        managers.settle();

        assertThat(there.products.find(1).version).isOne();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEntityThatARequestLoadedBeforeAWriteIsNotStored(boolean ownWrite) {
        here.request(() -> {
            here.products.load(1);
            if (ownWrite) {
                here.products.bulkUpdate(1, 5);
            } else {
                elsewhere(() -> there.products.bulkUpdate(1, 5));
            }
            assertThat(here.products.find(1).cents).isZero();
        });

        assertBothRead(5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norIsOneFromATransactionAtReadCommitted(boolean readOnly) {
        here.inTransaction(readOnly, () -> {
            here.products.load(1);
            elsewhere(() -> there.products.bulkUpdate(1, 5));
            assertThat(here.products.find(1).cents).isZero();
        });

        assertBothRead(5);
    }

    @ParameterizedTest
    @ValueSource(strings = {"request", "read-only transaction"})
    void aChangeThatIsNeverSavedIsNotShared(String scope) {
        List<Runnable> calls = List.of(
                () -> here.products.find(1),
                () -> here.products.findOnce(1),
                () -> here.products.findLater(1).join(),
                () -> here.products.reload(1),
                () -> {
                    Cache cache = here.manager.getCache("products");
                    cache.get(1L);
                    cache.put(1L, here.products.load(1));
                });
        for (Runnable call : calls) {
            Runnable work = () -> {
                here.products.load(1).cents = 99;
                call.run();
            };
            if (scope.equals("request")) {
                here.request(work);
            } else {
                here.inTransaction(true, work);
            }

            assertBothRead(0);
            here.manager.getCache("products").clear();
            managers.settle();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"request", "read-only transaction", "transaction"})
    void anUndisturbedOneStillFills(String scope) {
        Runnable work = () -> {
            here.products.load(1);
            elsewhere(() -> there.products.bulkUpdate(2, 5));
            here.products.find(1);
        };
        if (scope.equals("request")) {
            here.request(work);
        } else {
            here.inTransaction(scope.startsWith("read-only"), work);
        }

        assertBothRead(0);
        assertThat(here.products.loads() + there.products.loads()).isOne();
    }

    @Test
    void aStatelessSessionHoldsNothing() throws NoSuchMethodException {
        SessionFactory factory = here.beans.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);
        Cache cache = here.manager.getCache("names");

        try (var session = factory.openStatelessSession()) {
            TransactionSynchronizationManager.bindResource(
                    factory,
                    BeanUtils.instantiateClass(
                            SessionHolder.class.getDeclaredConstructor(StatelessSession.class), session));
            cache.get("key", () -> "value");
        } finally {
            TransactionSynchronizationManager.unbindResource(factory);
        }

        assertThat(cache.get("key", String.class)).isEqualTo("value");
    }

    @Test
    void aJobThatMissesOnEachOfManyEntitiesFillsOnlyUntilComparingThemAllTakesTooLong() {
        List<Long> ids = LongStream.range(10, 2010).boxed().toList();
        here.inTransaction(false, () -> ids.forEach(here.products::create));

        here.request(() -> ids.forEach(here.products::find));

        managers.settle();
        NearCache cache = here.manager.getCache("products");
        assertThat(ids.subList(0, 1400)).allMatch(cache::hasNearCopy);
        assertThat(ids.subList(1450, 2000)).noneMatch(cache::hasNearCopy);
    }

    @Test
    void aTransactionSeesItsOwnEvictsDuringTheFlushOfItsCommit() {
        Cache cache = here.manager.getCache("names");
        cache.put("before", "old");
        cache.put("during", "old");
        List<Object> seen = new ArrayList<>();
        onUpdate = () -> {
            cache.evict("during");
            seen.addAll(Arrays.asList(cache.get("before"), cache.get("during")));
        };

        here.inTransaction(false, () -> {
            cache.evict("before");
            here.products.load(1).cents++;
        });

        assertThat(seen).hasSize(2).containsOnlyNulls();
    }

    private void elsewhere(Runnable work) {
        resultOf(inBackground(() -> {
            work.run();
            return true;
        }));
        managers.settle();
    }

    private void assertBothRead(int cents) {
        managers.settle();
        assertThat(List.of(there.products.find(1).cents, here.products.find(1).cents))
                .containsOnly(cents);
    }

    private final class Store {

        final DefaultNearCacheManager manager = managers.manager(sharedMember());
        final AnnotationConfigApplicationContext beans = Contexts.of(manager, context -> {
            context.registerBean(LocalContainerEntityManagerFactoryBean.class, this::factory);
            context.registerBean("transactionManager", JpaTransactionManager.class, () -> new JpaTransactionManager());
            context.register(FailedWriteTests.Transactions.class, Products.class);
            manager.start();
        });
        final Products products = beans.getBean(Products.class);

        void request(Runnable work) {
            var view = new OpenEntityManagerInViewInterceptor();
            var request = new ServletWebRequest(new MockHttpServletRequest());
            view.setEntityManagerFactory(beans.getBean(EntityManagerFactory.class));
            view.preHandle(request);
            try {
                work.run();
            } finally {
                view.afterCompletion(request, null);
            }
        }

        void inTransaction(boolean readOnly, Runnable work) {
            var template = new TransactionTemplate(beans.getBean(JpaTransactionManager.class));
            template.setIsolationLevel(TransactionDefinition.ISOLATION_READ_COMMITTED);
            template.setReadOnly(readOnly);
            template.executeWithoutResult(status -> work.run());
        }

        private LocalContainerEntityManagerFactoryBean factory() {
            var factory = new LocalContainerEntityManagerFactoryBean();
            factory.setDataSource(new DriverManagerDataSource(database));
            factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
            factory.setManagedTypes(PersistenceManagedTypes.of(Product.class.getName()));
            factory.setJpaPropertyMap(Map.of("hibernate.hbm2ddl.auto", "update"));
            return factory;
        }
    }

    @Entity(name = "Product")
    static class Product {

        @Id
        long id;

        @Version
        int version;

        int cents;

        @PostUpdate
        void updated() {
            onUpdate.run();
        }
    }

    @CacheConfig(cacheNames = "products")
    static class Products {

        private final AtomicInteger loads = new AtomicInteger();

        @PersistenceContext
        private EntityManager entities;

        public int loads() {
            return loads.get();
        }

        public void create(long id) {
            Product product = new Product();
            product.id = id;
            entities.persist(product);
        }

        public Product load(long id) {
            return entities.find(Product.class, id);
        }

        @Cacheable
        public Product find(long id) {
            loads.incrementAndGet();
            return load(id);
        }

        @Cacheable(sync = true)
        public Product findOnce(long id) {
            return load(id);
        }

        @Cacheable
        public CompletableFuture<Product> findLater(long id) {
            return CompletableFuture.completedFuture(load(id));
        }

        @Cacheable
        public Product findAndRaise(long id) {
            return reprice(id, 1);
        }

        @CachePut
        public Product reload(long id) {
            return load(id);
        }

        @CachePut(key = "#id")
        public Product reprice(long id, int cents) {
            Product product = load(id);
            product.cents = cents;
            return product;
        }

        @CachePut("names")
        public List<String> names(long id) {
            return new ArrayList<>(List.of("product " + load(id).id));
        }

        @Transactional
        public void save(Product product) {
            entities.merge(product);
        }

        @Transactional
        @CacheEvict(key = "#id")
        public void bulkUpdate(long id, int cents) {
            entities.createQuery("update Product set cents = :cents where id = :id")
                    .setParameter("cents", cents)
                    .setParameter("id", id)
                    .executeUpdate();
        }
    }
}
