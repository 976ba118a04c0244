package io.nearcache.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcache.NearCache;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import io.nearcache.internal.manager.DefaultNearCacheManager;
import io.nearcache.testing.Contexts;
import io.nearcache.testing.Managers;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.annotation.AliasFor;
import org.springframework.samples.Kennel;

/** Annotations that do not stand directly on the method of a class of the application's own package. */
class DeclaredElsewhereTests {

    @RegisterExtension
    final Managers managers = new Managers();

    private final NearCache cache = managers.cache();
    private final DefaultNearCacheManager manager = managers.latest();

    @Test
    void onAnInterfaceBehindAJdkProxy() {
        Names names =
                Contexts.of(manager, beans -> beans.register(PlainNames.class)).getBean(Names.class);
        assertThat(AopUtils.isJdkDynamicProxy(names)).isTrue();

        assertThat(names.findAll(List.of(1, 2))).containsOnlyKeys(1, 2);
        names.close(1);

        assertThat(cache.get(1)).isNull();
        assertThat(cache.get(2)).isNotNull();
    }

    @Test
    void inComposedAnnotationsAllOfWhichCount() {
        Composed methods = Contexts.bean(manager, Composed.class);
        methods.findAll(List.of(1, 2, 3, 4, 5));

        methods.change(List.of(1), 2);

        assertThat(List.of(1, 2, 3, 4, 5))
                .filteredOn(id -> cache.get(id) != null)
                .containsExactly(5);
    }

    @Test
    void onAClassThroughAnAliasAndNotForItsPrivateMethods() {
        Contexts.bean(manager, WholeClass.class).find(1);
        assertThat(cache.get(1)).isNotNull();

        manager.evictTag("row:1");

        assertThat(cache.get(1)).isNull();
    }

    @Test
    void inAPackageOfSpringsAsPetClinicIs() {
        cache.put(1, "old");

        Contexts.bean(manager, Kennel.class).change(List.of(1));

        assertThat(cache.get(1)).isNull();
    }

    interface Names {
        @CacheableEach("rows")
        @CachePolicy(tags = "'row:' + #p0")
        Map<Integer, String> findAll(List<Integer> ids);

        @CacheEvictTags("'row:' + #p0")
        default void close(int id) {}
    }

    static class PlainNames implements Names {
        @Override
        public Map<Integer, String> findAll(List<Integer> ids) {
            return ids.stream().collect(Collectors.toMap(id -> id, id -> "name"));
        }
    }

    @Retention(RetentionPolicy.RUNTIME)
    @CacheableEach("rows")
    @CachePolicy(tags = "'row:' + #p0")
    @interface Rows {}

    @Retention(RetentionPolicy.RUNTIME)
    @CacheEvictTags("'row:3'")
    @CacheEvictEach(cacheNames = "rows", key = "#p0 + 3")
    @interface ChangesMore {}

    static class Composed {
        @Rows
        @CachePolicy(timeToLive = "10m")
        public Map<Integer, String> findAll(List<Integer> ids) {
            return new PlainNames().findAll(ids);
        }

        @ChangesMore
        @CacheEvictEach(cacheNames = "rows", key = "#p0")
        @CacheEvictTags("'row:' + #other")
        public void change(List<Integer> ids, int other) {}
    }

    @Retention(RetentionPolicy.RUNTIME)
    @CachePolicy
    @interface TaggedWith {
        @AliasFor(annotation = CachePolicy.class, attribute = "tags")
        String[] value();
    }

    @Cacheable("rows")
    @TaggedWith("'row:' + #id")
    static class WholeClass {
        public String find(int id) {
            return name();
        }

        private String name() {
            return "name";
        }
    }
}
