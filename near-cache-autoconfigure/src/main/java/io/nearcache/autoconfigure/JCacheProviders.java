package io.nearcache.autoconfigure;

import java.util.List;
import java.util.stream.StreamSupport;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;

/** Finds the application's own JCache providers. This is loaded only if JCache's API is there. */
final class JCacheProviders {

    static final String PROPERTY = "spring.cache.jcache.provider";

    /** The provider in the module {@code near-cache-jcache}. */
    static final String NEAR_CACHE = "io.nearcache.jcache.NearCachingProvider";

    private JCacheProviders() {}

    /**
     * Returns the class names of those to choose from. Near Cache's goes before all others while Near Cache is on, and never
     * counts otherwise. Nor does Hazelcast's, which comes with Near Cache whether it is wanted or not.
     */
    static List<String> candidates(@Nullable ClassLoader classLoader, boolean nearCacheOn) {
        List<String> all = besidesHazelcast(classLoader);
        return nearCacheOn && all.contains(NEAR_CACHE)
                ? List.of(NEAR_CACHE)
                : all.stream().filter(name -> !name.equals(NEAR_CACHE)).toList();
    }

    /** Tells whether Near Cache's is the application's only provider, and no bean is made from it. */
    static boolean isOursAloneAndUnused(@Nullable ClassLoader classLoader, ListableBeanFactory beans) {
        return besidesHazelcast(classLoader).equals(List.of(NEAR_CACHE))
                && BeanFactoryUtils.beanNamesForTypeIncludingAncestors(beans, CacheManager.class, true, false).length
                        == 0;
    }

    private static List<String> besidesHazelcast(@Nullable ClassLoader classLoader) {
        return StreamSupport.stream(Caching.getCachingProviders(classLoader).spliterator(), false)
                .filter(provider -> !isHazelcast(provider))
                .map(provider -> provider.getClass().getName())
                .toList();
    }

    static boolean isHazelcast(CachingProvider provider) {
        return provider.getClass().getName().startsWith("com.hazelcast.");
    }
}
