package io.nearcache.autoconfigure;

import io.nearcache.NearCacheManager;
import io.nearcache.autoconfigure.CacheUse.Kind;
import io.nearcache.internal.policy.Declaration;
import io.nearcache.internal.policy.Declarations;
import io.nearcache.internal.policy.EachOperation;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.core.annotation.MergedAnnotations.SearchStrategy;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** What the cache annotations of the application's beans tell before any of their methods is called. */
final class AnnotatedMethods {

    private static final String JCACHE = "javax.cache.annotation.";

    private final ConfigurableListableBeanFactory beans;
    private final Declarations declarations;
    private final List<CacheOperationSource> sources;
    private final boolean springsResolver;
    private final boolean springsGenerator;
    private final boolean jcachePresent;
    private final List<CacheUse> uses = new ArrayList<>();

    AnnotatedMethods(ConfigurableListableBeanFactory beans, Declarations declarations) {
        this.beans = beans;
        this.declarations = declarations;
        this.sources =
                beans.getBeanProvider(CacheOperationSource.class).stream().toList();
        List<CacheAspectSupport> aspects =
                beans.getBeanProvider(CacheAspectSupport.class).stream().toList();
        this.springsResolver = !sources.isEmpty()
                && aspects.stream()
                        .map(CacheAspectSupport::getCacheResolver)
                        .allMatch(resolver -> resolver == null || resolver.getClass() == SimpleCacheResolver.class);
        this.springsGenerator =
                aspects.stream().allMatch(aspect -> aspect.getKeyGenerator().getClass() == SimpleKeyGenerator.class);
        this.jcachePresent = ClassUtils.isPresent(JCACHE + "CacheResult", beans.getBeanClassLoader());
        BeanClasses.thatMayCache(beans).forEach(this::collect);
        uses.sort(Comparator.comparing(CacheUse::toString));
    }

    List<CacheUse> uses() {
        return uses;
    }

    Set<String> cacheNames() {
        return namesOf(use -> true);
    }

    /** Returns the caches of ours that annotations evict, and that none reads or puts. */
    Set<String> onlyEvicted() {
        Set<String> names = namesOf(use -> use.kind() == Kind.EVICT && !use.resolved());
        names.removeAll(namesOf(use -> use.kind() != Kind.EVICT));
        return names;
    }

    private Set<String> namesOf(Predicate<CacheUse> test) {
        return uses.stream()
                .filter(test)
                .flatMap(use -> use.cacheNames().stream())
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private void collect(Class<?> type) {
        try {
            boolean hasOurs = declarations.scan(type);
            Stream.of(ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS))
                    .filter(method -> (method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC)) == 0)
                    .map(method -> BridgeMethodResolver.getMostSpecificMethod(method, type))
                    .distinct()
                    .forEach(method -> collect(method, type, hasOurs));
        } catch (RuntimeException | LinkageError e) {
            // A bean that is not made yet may never be, and fails by itself if it is.
            LogFactory.getLog(AnnotatedMethods.class).debug("Could not read the cache annotations of " + type, e);
        }
    }

    private void collect(Method method, Class<?> type, boolean hasOurs) {
        for (CacheOperationSource source : sources) {
            Collection<CacheOperation> operations = source.getCacheOperations(method, type);
            Objects.requireNonNullElse(operations, List.<CacheOperation>of())
                    .forEach(operation -> add(operation, method, type, -1));
        }
        if (hasOurs) {
            Declaration declared = declarations.of(method, type);
            Stream.concat(Stream.ofNullable(declared.readEach()), declared.evictEach().stream())
                    .forEach(each -> add(each.operation(), method, type, positionOf(each, method)));
        }
        if (jcachePresent) {
            addJCacheFills(method, type);
        }
    }

    private static int positionOf(EachOperation each, Method method) {
        return Arrays.asList(each.argumentsFor(each, new Object[method.getParameterCount()]))
                .indexOf(each);
    }

    private void add(CacheOperation operation, Method method, Class<?> type, int each) {
        Kind kind = operation instanceof CacheEvictOperation
                ? Kind.EVICT
                : operation instanceof CachePutOperation ? Kind.PUT : Kind.READ;
        String annotation =
                switch (kind) {
                    case READ -> "@Cacheable";
                    case PUT -> "@CachePut";
                    case EVICT -> "@CacheEvict";
                };
        boolean unknown = (operation instanceof CacheEvictOperation evict && evict.isCacheWide())
                || (operation.getKey().isBlank()
                        && !(springsGenerator && operation.getKeyGenerator().isEmpty()));
        DeclaredKeys keys = new DeclaredKeys(method, type, each);
        uses.add(new CacheUse(
                kind,
                each < 0 ? annotation : annotation + "Each",
                method,
                type,
                operation.getCacheNames(),
                isResolved(operation),
                unknown ? DeclaredKey.UNKNOWN : keys.of(operation.getKey()),
                keys.listOfArguments()));
    }

    private boolean isResolved(CacheOperation operation) {
        String manager = operation.getCacheManager();
        return !operation.getCacheResolver().isEmpty()
                || (manager.isEmpty()
                        ? !springsResolver
                        : !beans.containsBean(manager) || !beans.isTypeMatch(manager, NearCacheManager.class));
    }

    /** JCache's annotations have keys of their own, so it is enough to know which caches they fill. */
    private void addJCacheFills(Method method, Class<?> type) {
        MergedAnnotations annotations = MergedAnnotations.from(method, SearchStrategy.TYPE_HIERARCHY);
        for (String fill : List.of("CacheResult", "CachePut")) {
            annotations.get(JCACHE + fill).getValue("cacheName", String.class).ifPresent(written -> {
                String name = written.isEmpty()
                        ? MergedAnnotations.from(type, SearchStrategy.TYPE_HIERARCHY)
                                .get(JCACHE + "CacheDefaults")
                                .getValue("cacheName", String.class)
                                .orElse("")
                        : written;
                if (!name.isEmpty()) {
                    uses.add(new CacheUse(
                            Kind.READ, "@" + fill, method, type, Set.of(name), false, DeclaredKey.UNKNOWN, ""));
                }
            });
        }
    }
}
