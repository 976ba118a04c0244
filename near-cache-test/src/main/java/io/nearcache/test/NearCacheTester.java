package io.nearcache.test;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.spring.LeasingAspectPostProcessor;
import java.util.Collection;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.assertj.core.api.AssertProvider;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.core.log.LogFormatUtils;
import org.springframework.util.Assert;
import org.springframework.util.ReflectionUtils;

/**
 * Gives AssertJ the caches of a test.
 *
 * <pre>{@code
 * assertThat(caches.cache("products")).hasMisses(1).hasHits(1).containsKey(1L);
 * }</pre>
 */
public final class NearCacheTester {

    private final TestCaches caches;
    private final ListableBeanFactory beans;

    NearCacheTester(TestCaches caches, ListableBeanFactory beans) {
        this.caches = caches;
        this.beans = beans;
    }

    /**
     * Returns a cache for {@code assertThat}.
     *
     * @throws IllegalArgumentException if it is not in use and no annotation names it, since a misspelt cache would pass for empty
     */
    public AssertProvider<NearCacheAssert> cache(String name) {
        if (!caches.names().contains(name)) {
            Set<String> known = new TreeSet<>(caches.names());
            known.addAll(annotatedNames());
            Assert.isTrue(
                    known.contains(name),
                    () -> "There is no cache " + LogFormatUtils.formatValue(name, true) + ", but only " + known
                            + ". Correct the name, or make the cache with CacheManager.getCache first");
        }
        return () -> new NearCacheAssert(name, caches, () -> beans.getBean(HazelcastInstance.class));
    }

    /** Counts hits and misses from now on, as after a test's set-up. The entries stay. */
    public void resetCounts() {
        caches.settle();
        caches.resetCounts();
    }

    private Set<String> annotatedNames() {
        Set<String> names = new TreeSet<>(
                beans.getBean(LeasingAspectPostProcessor.class).declarations().cacheNames());
        CacheOperationSource source = new AnnotationCacheOperationSource(false);
        for (String bean : beans.getBeanDefinitionNames()) {
            Class<?> type = beans.getType(bean, false);
            if (type != null && source.isCandidateClass(type)) {
                ReflectionUtils.doWithMethods(type, method -> Stream.ofNullable(source.getCacheOperations(method, type))
                        .flatMap(Collection::stream)
                        .forEach(operation -> names.addAll(operation.getCacheNames())));
            }
        }
        return names;
    }
}
