package io.nearcache.benchmarks.application;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CompositeCacheOperationSource;
import org.springframework.core.PriorityOrdered;

/** Runs inside the sample, and gives its update the {@code @CacheEvict} that any cache needs which tracks nothing. */
public final class Evicts implements BeanPostProcessor, PriorityOrdered {

    @Override
    public int getOrder() {
        return 0;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!(bean instanceof CacheOperationSource annotations)) {
            return bean;
        }
        CacheEvictOperation.Builder builder = new CacheEvictOperation.Builder();
        builder.setCacheName("products");
        builder.setKey("#id");
        List<CacheOperation> evict = List.of(builder.build());
        return new CompositeCacheOperationSource(annotations, new CacheOperationSource() {
            @Override
            public boolean isCandidateClass(Class<?> type) {
                return type.getSimpleName().equals("Catalogue");
            }

            @Override
            public @Nullable Collection<CacheOperation> getCacheOperations(Method method, @Nullable Class<?> type) {
                return isCandidateClass(method.getDeclaringClass())
                                && method.getName().equals("update")
                        ? evict
                        : null;
            }
        });
    }
}
