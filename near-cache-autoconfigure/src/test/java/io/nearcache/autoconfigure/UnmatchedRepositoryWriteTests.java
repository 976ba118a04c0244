package io.nearcache.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.testing.TestHazelcast;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan.Filter;
import org.springframework.context.annotation.FilterType;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

@ExtendWith(OutputCaptureExtension.class)
class UnmatchedRepositoryWriteTests {

    @Test
    void aRepositoryIsCheckedAndARegionIsNoSlip(CapturedOutput output) {
        new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(NearCacheAutoConfiguration.class))
                .withBean(HazelcastInstance.class, TestHazelcast::sharedMember, bean -> bean.setDestroyMethodName(""))
                .withUserConfiguration(Jpa.class)
                .withPropertyValues(
                        "nearcache.remote-timeout=30s", "nearcache.app-prefix=" + TestHazelcast.uniqueName())
                .run(context -> assertThat(output.getAll().lines().filter(line -> line.contains("UnmatchedWrites")))
                        .satisfiesExactly(
                                line -> assertThat(line)
                                        .contains(
                                                "@CacheEvict on",
                                                "Notes.delete(Note)",
                                                "key Note",
                                                "Notes.findById(Long) has Long"),
                                line -> assertThat(line).contains("@CacheEvictEach on", "Notes.deleteByPageIn(List)"),
                                line -> assertThat(line)
                                        .contains("@CachePut on", "Notes.saveAndFlush(Note)", "key Integer")));
    }

    @CacheConfig("notes")
    public interface Notes extends JpaRepository<Note, Long> {

        @Override
        @Cacheable
        Optional<Note> findById(Long id);

        @Override
        @CachePut(key = "#result.id")
        <S extends Note> S save(S note);

        @Override
        @CachePut(key = "#p0.page")
        <S extends Note> S saveAndFlush(S note);

        @Override
        @CacheEvict
        void deleteById(Long id);

        @Override
        @CacheEvict
        void delete(Note note);

        @Override
        @CacheEvictEach
        void deleteAllById(Iterable<? extends Long> ids);

        @CacheEvictEach
        void deleteByPageIn(List<Integer> pages);

        @Override
        @CacheEvict(cacheNames = "note", allEntries = true)
        void deleteAllInBatch();
    }

    @Entity(name = "Note")
    @Cache(region = "note", usage = CacheConcurrencyStrategy.READ_WRITE)
    public static class Note {

        @Id
        public Long id;

        public int page;
    }

    @EnableJpaRepositories(
            considerNestedRepositories = true,
            includeFilters = @Filter(type = FilterType.ASSIGNABLE_TYPE, classes = Notes.class))
    static class Jpa {

        @Bean
        LocalContainerEntityManagerFactoryBean entityManagerFactory() {
            var factory = new LocalContainerEntityManagerFactoryBean();
            factory.setDataSource(new DriverManagerDataSource("jdbc:h2:mem:" + TestHazelcast.uniqueName()));
            factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
            factory.setManagedTypes(PersistenceManagedTypes.of(Note.class.getName()));
            factory.setJpaPropertyMap(Map.of("hibernate.cache.use_second_level_cache", "true"));
            return factory;
        }

        @Bean
        JpaTransactionManager transactionManager(EntityManagerFactory factory) {
            return new JpaTransactionManager(factory);
        }
    }
}
