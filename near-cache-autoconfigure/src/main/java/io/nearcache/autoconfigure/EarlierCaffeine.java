package io.nearcache.autoconfigure;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import com.github.benmanes.caffeine.cache.Policy;
import io.nearcache.internal.settings.Inheritance;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizers;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.annotation.AnnotationAwareOrderComparator;

/** Configures a Caffeine manager as Boot would, and asks its empty caches for their policies. */
final class EarlierCaffeine {

    private static final String SPEC = "spring.cache.caffeine.spec";

    private EarlierCaffeine() {}

    static void read(EarlierProviders providers) {
        ConfigurableListableBeanFactory beans = providers.beans();
        List<String> customizers = providers
                .namesOf(CacheManagerCustomizer.class)
                .filter(name -> providers.managerOf(name) == CaffeineCacheManager.class)
                .toList();
        String spec = providers.text(SPEC);
        CaffeineSpec parsed =
                spec.isEmpty() ? beans.getBeanProvider(CaffeineSpec.class).getIfUnique() : null;
        Caffeine<Object, Object> builder = spec.isEmpty() && parsed == null
                ? beans.getBeanProvider(new ParameterizedTypeReference<Caffeine<Object, Object>>() {})
                        .getIfUnique()
                : null;
        if (spec.isEmpty() && parsed == null && builder == null && customizers.isEmpty()) {
            return;
        }
        List<String> sources = new ArrayList<>();
        CaffeineCacheManager manager = new CaffeineCacheManager();
        // Caffeine builds no cache that refreshes without one.
        manager.setCacheLoader(key -> key);
        if (!spec.isEmpty()) {
            manager.setCacheSpecification(spec);
            sources.add(SPEC);
        } else if (parsed != null) {
            manager.setCaffeineSpec(parsed);
            sources.add("the CaffeineSpec bean");
        } else if (builder != null) {
            manager.setCaffeine(builder);
            sources.add("the Caffeine bean");
        }
        List<CacheManagerCustomizer<?>> ordered = new ArrayList<>();
        for (String name : customizers) {
            ordered.add(beans.getBean(name, CacheManagerCustomizer.class));
            sources.add("the bean '" + name + "'");
        }
        AnnotationAwareOrderComparator.sort(ordered);
        readCaches(new CacheManagerCustomizers(ordered).customize(manager), String.join(" and ", sources), providers);
    }

    private static void readCaches(CaffeineCacheManager manager, String source, EarlierProviders providers) {
        for (String name : manager.getCacheNames()) {
            if (manager.getCache(name) instanceof CaffeineCache cache) {
                providers.inherited().add(name, of(cache, source));
            }
        }
        if (manager.getCache("") instanceof CaffeineCache anyOther) {
            providers.inherited().add(of(anyOther, source));
        }
    }

    /** Our entries do not live longer for being read, and have no loader, so each of Caffeine's times ends them. */
    private static Inheritance of(CaffeineCache cache, String source) {
        Policy<Object, Object> policy = cache.getNativeCache().policy();
        Optional<Long> size =
                policy.eviction().filter(bound -> !bound.isWeighted()).map(Policy.Eviction::getMaximum);
        Duration lifetime = Stream.of(
                        policy.expireAfterWrite().map(Policy.FixedExpiration::getExpiresAfter),
                        policy.expireAfterAccess().map(Policy.FixedExpiration::getExpiresAfter),
                        policy.refreshAfterWrite().map(Policy.FixedRefresh::getRefreshesAfter),
                        size.filter(entries -> entries == 0).map(none -> Duration.ZERO))
                .flatMap(Optional::stream)
                .min(Comparator.naturalOrder())
                .orElse(null);
        return new Inheritance(
                source,
                lifetime,
                size.filter(entries -> entries > 0)
                        .map(entries -> (int) Math.min(entries, Integer.MAX_VALUE))
                        .orElse(null),
                false,
                !cache.isAllowNullValues(),
                policy.expireVariably().isPresent());
    }
}
