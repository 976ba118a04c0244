package io.nearcache.jdbc;

import static io.nearcache.testing.Background.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.jdbc.Instances.Instance;
import io.nearcache.testing.CachedMethods;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.apache.ibatis.annotations.CacheNamespace;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.apache.ibatis.session.SqlSessionFactory;
import org.jooq.DSLContext;
import org.jooq.SQLDialect;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.mybatis.spring.SqlSessionFactoryBean;
import org.mybatis.spring.SqlSessionTemplate;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.data.jdbc.autoconfigure.DataJdbcRepositoriesAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.JdbcTemplateAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan.Filter;
import org.springframework.context.annotation.FilterType;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.support.ContextPropagatingTaskDecorator;
import org.springframework.data.annotation.Id;
import org.springframework.data.jdbc.repository.config.EnableJdbcRepositories;
import org.springframework.data.repository.CrudRepository;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;

/** Each library reads one owner, and writes first another and then that one. */
class LibraryTests {

    @RegisterExtension
    final Instances instances = new Instances();

    private final Instance here = instances.start(List.of(Libraries.class));
    private final Instance there = instances.start(List.of(Libraries.class));

    @BeforeEach
    void createTables() {
        Shop.create(here.jdbc());
        instances.settle();
    }

    @Test
    void jdbcClient() {
        check(
                app -> JdbcClient.create(app.jdbc())
                        .sql("select name from owner where id = :id")
                        .param("id", 1)
                        .query(String.class)
                        .single(),
                (app, id) -> JdbcClient.create(app.jdbc())
                        .sql("update owner set name = 'New' where id in (:ids)")
                        .param("ids", List.of(id, 77))
                        .update());
    }

    @Test
    void springDataJdbc() {
        check(app -> app.bean(Owners.class).findById(1L).orElseThrow().name(), (app, id) -> app.bean(Owners.class)
                .save(new Owner(id, "New")));
    }

    @Test
    void jooq() {
        var owner = DSL.table(DSL.name("PUBLIC", "OWNER"));
        var id = DSL.field(DSL.name("PUBLIC", "OWNER", "ID"), Long.class);
        var name = DSL.field(DSL.name("PUBLIC", "OWNER", "NAME"), String.class);
        Function<Instance, DSLContext> jooq =
                app -> DSL.using(new TransactionAwareDataSourceProxy(app.bean(DataSource.class)), SQLDialect.H2);
        check(
                app -> jooq.apply(app).select(name).from(owner).where(id.eq(1L)).fetchOne(name),
                (app, key) -> app.inTransaction(transaction -> jooq.apply(app)
                        .update(owner)
                        .set(name, "New")
                        .where(id.eq(key))
                        .execute()));
    }

    @Test
    void myBatis() {
        check(app -> mapper(app).name(1), (app, id) -> mapper(app).rename(id));
    }

    @Test
    void myBatisAnswersFromItsSession() {
        check(
                app -> mapper(app).name(1),
                (app, id) -> mapper(app).rename(id),
                load -> there.inTransaction(transaction -> {
                    mapper(there).name(1);
                    load.run();
                }));
    }

    @Test
    void withMyBatissOwnCacheAResultEndsWithEveryWrite() {
        SqlSessionTemplate sessions = there.bean(SqlSessionTemplate.class);
        sessions.getConfiguration().addMapper(CachingMapper.class);
        CachingMapper mapper = sessions.getMapper(CachingMapper.class);
        mapper.name(1);
        assertThat(there.cached("name", () -> mapper.name(1))).isEqualTo("Ann");
        instances.settle();

        mapper.rename(1);
        assertThat(there.cached("name", () -> mapper.name(1))).isEqualTo("New");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFutureOnAnotherThreadEndsWithItsRow(boolean propagated) {
        SimpleAsyncTaskExecutor threads = new SimpleAsyncTaskExecutor();
        if (propagated) {
            threads.setTaskDecorator(new ContextPropagatingTaskDecorator());
        }
        Supplier<String> name = () -> resultOf(there.bean(CachedMethods.class)
                .plainFuture(
                        "name",
                        () -> threads.submitCompletable(() ->
                                there.jdbc().queryForObject("select name from owner where id = 1", String.class))));
        assertThat(name.get()).isEqualTo("Ann");
        instances.settle();
        mapper(here).rename(2);
        instances.settle();
        assertThat(there.manager().getCache(CachedMethods.CACHE).hasNearCopy("name"))
                .isEqualTo(propagated);

        assertThat(name.get()).isEqualTo("Ann");
        instances.settle();
        mapper(here).rename(1);
        instances.settle();
        assertThat(name.get()).isEqualTo("New");
    }

    private void check(Function<Instance, String> read, BiConsumer<Instance, Long> write) {
        check(read, write, Runnable::run);
    }

    private void check(Function<Instance, String> read, BiConsumer<Instance, Long> write, Executor firstLoad) {
        firstLoad.execute(() -> there.cached("name", () -> read.apply(there)));
        instances.settle();
        write.accept(here, 2L);
        instances.settle();
        assertThat(there.cached("name", () -> "loaded again")).isEqualTo("Ann");

        write.accept(here, 1L);
        instances.settle();
        assertThat(there.cached("name", () -> read.apply(there))).isEqualTo("New");
    }

    private static OwnerMapper mapper(Instance app) {
        return app.bean(SqlSessionTemplate.class).getMapper(OwnerMapper.class);
    }

    @ImportAutoConfiguration({JdbcTemplateAutoConfiguration.class, DataJdbcRepositoriesAutoConfiguration.class})
    @EnableJdbcRepositories(
            considerNestedRepositories = true,
            includeFilters = @Filter(type = FilterType.ASSIGNABLE_TYPE, classes = Owners.class))
    static class Libraries {

        @Bean
        SqlSessionFactory myBatis(DataSource database) throws Exception {
            SqlSessionFactoryBean factory = new SqlSessionFactoryBean();
            factory.setDataSource(database);
            factory.getObject().getConfiguration().addMapper(OwnerMapper.class);
            return factory.getObject();
        }

        @Bean
        SqlSessionTemplate sessions(SqlSessionFactory factory) {
            return new SqlSessionTemplate(factory);
        }
    }

    record Owner(@Id Long id, String name) {}

    interface Owners extends CrudRepository<Owner, Long> {}

    interface OwnerMapper {

        @Select("select name from owner where id = #{id}")
        String name(long id);

        @Update("update owner set name = 'New' where id = #{id}")
        void rename(long id);
    }

    @CacheNamespace
    interface CachingMapper {

        @Select("select name from owner where id = #{id}")
        String name(long id);

        @Update("update owner set name = 'New' where id = #{id}")
        void rename(long id);
    }
}
