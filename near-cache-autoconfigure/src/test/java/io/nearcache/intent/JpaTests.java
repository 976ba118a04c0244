package io.nearcache.intent;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.Background.inBackground;
import static io.nearcache.testing.Background.resultOf;
import static io.nearcache.testing.TestHazelcast.sharedMember;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.PostUpdate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.FilterType;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.data.repository.NoRepositoryBean;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** Spring Data's repositories, and the commits of Hibernate and {@code @Transactional}. */
class JpaTests {

    private static final List<Long> IDS = LongStream.range(0, 50).boxed().toList();
    private static volatile Consumer<Long> onUpdate = id -> {};

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache otherCache = managers.cache();
    private final DefaultNearCacheManager other = managers.latest();
    private final NearCache cache = managers.cache();
    private final DefaultNearCacheManager manager = managers.latest();
    private final Commits commits = new Commits();
    private final TransactionTemplate transaction = new TransactionTemplate(commits);
    private AnnotationConfigApplicationContext context;
    private Items items;

    @AfterEach
    void close() {
        onUpdate = id -> {};
        context.close();
    }

    @Test
    void aRepositoryMayAnnotateTheMethodsThatItInherits() {
        start(beans -> {});
        for (Runnable write :
                List.<Runnable>of(() -> items.save(new Item(1)), () -> items.deleteAllById(Set.of(2L)), items::flush)) {
            items.count();
            assertThat(cache.get("count")).isNotNull();

            write.run();

            assertThat(cache.get("count")).isNull();
        }
        cache.put(3L, "old");
        items.deleteAllById(Set.of(3L));
        assertThat(cache.get(3L)).isNull();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 50})
    void anEvictFromTheFlushAtACommitHasItsIntentInAFewRecords(int rows) {
        start(beans -> {});
        List<Long> ids = IDS.subList(0, rows);
        ids.forEach(id -> cache.put(id, "old"));
        managers.settle();
        long tail = managers.log(sharedMember()).tailSequence();
        onUpdate = cache::evict;
        commits.afterNext = () -> {
            assertThat(managers.log(sharedMember()).tailSequence() - tail).isBetween(1L, 6L);
            eventually(() -> assertThat(other.getStatus().openIntents()).isOne());
        };

        transaction.executeWithoutResult(status -> items.findAllById(ids).forEach(item -> item.cents++));

        assertThat(ids).allMatch(id -> cache.get(id) == null);
        eventually(() -> assertThat(other.getStatus().openIntents()).isZero());
    }

    @Test
    void soDoesOneBehindSpringsTransactionAwareProxy() {
        start(beans -> beans.registerBean(
                "proxy",
                CacheManager.class,
                () -> new TransactionAwareCacheManagerProxy(manager),
                bean -> bean.setPrimary(true)));
        cache.put(1L, "old");
        managers.settle();
        commits.afterNext = () ->
                eventually(() -> assertThat(other.getStatus().openIntents()).isOne());

        transaction.executeWithoutResult(status -> context.getBean(Writes.class).evict(1));

        assertThat(cache.get(1L)).isNull();
    }

    @Test
    void aMethodsOwnTransactionIsNotHiddenUntilTheCallersCommits() {
        start(beans -> {});
        cache.put(1L, "old");
        managers.settle();
        commits.afterNext = () ->
                eventually(() -> assertThat(other.getStatus().openIntents()).isOne());

        transaction.executeWithoutResult(status -> {
            context.getBean(Writes.class).putAlone(1);

            assertThat(resultOf(inBackground(() -> Optional.ofNullable(cache.get(1L)))))
                    .isEmpty();
            eventually(() -> assertThat(otherCache.get(1L)).isNull());
        });

        assertThat(cache.get(1L, String.class)).isEqualTo("new");
    }

    @Test
    void aTransactionManagerKeepsListenersThatCameInAnImmutableList() {
        TransactionExecutionListener own = new TransactionExecutionListener() {};
        commits.setTransactionExecutionListeners(List.of(own));

        start(beans -> {});

        assertThat(commits.getTransactionExecutionListeners()).contains(own).hasSize(2);
    }

    private void start(Consumer<AnnotationConfigApplicationContext> more) {
        context = Contexts.of(manager, beans -> {
            beans.register(Persistence.class, Writes.class);
            beans.registerBean("transactionManager", Commits.class, () -> commits);
            more.accept(beans);
        });
        items = context.getBean(Items.class);
        items.saveAll(IDS.stream().map(Item::new).toList());
        managers.settle();
    }

    @EnableTransactionManagement
    @EnableJpaRepositories(
            considerNestedRepositories = true,
            includeFilters = @ComponentScan.Filter(type = FilterType.ASSIGNABLE_TYPE, classes = Items.class))
    static class Persistence {
        @Bean
        LocalContainerEntityManagerFactoryBean entityManagerFactory() {
            var factory = new LocalContainerEntityManagerFactoryBean();
            factory.setDataSource(new DriverManagerDataSource(Shop.newDatabase()));
            factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
            factory.setManagedTypes(PersistenceManagedTypes.of(Item.class.getName()));
            factory.setJpaPropertyMap(Map.of("hibernate.hbm2ddl.auto", "create"));
            return factory;
        }
    }

    /** Runs a check once the database has committed, and before any synchronization hears of that. */
    static class Commits extends JpaTransactionManager {
        private static final long serialVersionUID = 1L;

        transient Runnable afterNext = Prices.NOTHING;

        @Override
        protected void doCommit(DefaultTransactionStatus status) {
            super.doCommit(status);
            Runnable check = afterNext;
            afterNext = Prices.NOTHING;
            check.run();
        }
    }

    @Entity(name = "Item")
    static class Item {
        @Id
        long id;

        int cents;

        Item() {}

        Item(long id) {
            this.id = id;
        }

        @PostUpdate
        void updated() {
            onUpdate.accept(id);
        }
    }

    @NoRepositoryBean
    interface Cached<T> extends JpaRepository<T, Long> {
        @Override
        @Cacheable(cacheNames = "rows", key = "'count'")
        long count();

        @Override
        @CacheEvictEach
        @CacheEvictTags("'items'")
        void deleteAllById(Iterable<? extends Long> ids);
    }

    @CacheConfig(cacheNames = "rows")
    @CachePolicy(tags = "'items'")
    interface Items extends Cached<Item> {

        @Override
        @CacheEvictTags("'items'")
        <S extends Item> S save(S item);

        @Override
        @CacheEvictTags("'items'")
        void flush();
    }

    @CacheConfig(cacheNames = "rows")
    static class Writes {
        @CacheEvict
        public void evict(long id) {}

        @CachePut
        @Transactional(propagation = Propagation.REQUIRES_NEW)
        public String putAlone(long id) {
            return "new";
        }
    }
}
