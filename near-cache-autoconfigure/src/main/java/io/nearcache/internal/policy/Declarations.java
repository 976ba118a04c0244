package io.nearcache.internal.policy;

import io.nearcache.NearCacheSettings;
import io.nearcache.annotation.CacheEvictEach;
import io.nearcache.annotation.CacheEvictTags;
import io.nearcache.annotation.CachePolicy;
import io.nearcache.annotation.CacheableEach;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.ConfigurableBeanFactory;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.core.MethodClassKey;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.annotation.MergedAnnotationPredicates;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.core.annotation.MergedAnnotations.SearchStrategy;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Finds the annotations of an application's methods. Each method here throws for one that is wrong. */
public final class Declarations {

    private static final List<Class<? extends Annotation>> OURS =
            List.of(CachePolicy.class, CacheableEach.class, CacheEvictEach.class, CacheEvictTags.class);

    private final ConfigurableBeanFactory beans;
    private final CacheOperationSource springsOperations = new AnnotationCacheOperationSource(false);
    private final Map<MethodClassKey, Declaration> found = new ConcurrentHashMap<>();
    private final Map<Class<?>, Boolean> scanned = new ConcurrentHashMap<>();
    private final Map<Class<?>, List<CachePolicy>> policiesOfClasses = new ConcurrentHashMap<>();
    private final Map<Policy, Set<String>> cachesOfPolicies = new ConcurrentHashMap<>();
    private final Set<String> cacheNames = ConcurrentHashMap.newKeySet();

    public Declarations(ConfigurableBeanFactory beans) {
        this.beans = beans;
    }

    /** Reads all methods of a bean's class, and tells whether one has an {@linkplain Declaration#hasOperation operation}. */
    public boolean scan(Class<?> type) {
        if (!AnnotationUtils.isCandidateClass(type, CachePolicy.class)) {
            return false;
        }
        Boolean known = scanned.get(type);
        if (known == null) {
            known = readAll(type).stream().anyMatch(Declaration::hasOperation);
            scanned.put(type, known);
        }
        return known;
    }

    /** Tells whether a method of a class may answer for an exception with its last value. */
    public boolean answersErrors(Class<?> type) {
        return AnnotationUtils.isCandidateClass(type, CachePolicy.class)
                && readAll(type).stream()
                        .map(Declaration::policy)
                        .anyMatch(policy -> policy != null && policy.staleIfError.isSet());
    }

    /** Returns what applies to a call. A target that is a JDK proxy itself, as a repository is, has it on its interfaces. */
    public Declaration ofCall(Method method, Object target) {
        Declaration ofInterfaces =
                Proxy.isProxyClass(target.getClass()) ? of(method, target.getClass()) : Declaration.NOTHING;
        return ofInterfaces.policy() != null || ofInterfaces.hasOperation()
                ? ofInterfaces
                : of(method, AopProxyUtils.ultimateTargetClass(target));
    }

    public Declaration of(Method method, Class<?> targetClass) {
        var key = new MethodClassKey(method, targetClass);
        Declaration known = found.get(key);
        if (known == null) {
            known = read(method, targetClass);
            found.put(key, known);
        }
        return known;
    }

    /** Returns the caches that the bulk methods found so far name. */
    public Set<String> cacheNames() {
        return Set.copyOf(cacheNames);
    }

    /** Checks the policies found so far against the settings of their caches. */
    public void checkAgainst(Function<String, NearCacheSettings> settings) {
        cachesOfPolicies.forEach(
                (policy, caches) -> caches.forEach(cache -> policy.checkAgainst(cache, settings.apply(cache))));
    }

    private List<Declaration> readAll(Class<?> type) {
        List<Declaration> all = new ArrayList<>();
        ReflectionUtils.doWithMethods(
                ClassUtils.getUserClass(type),
                method -> all.add(read(method, type)),
                ReflectionUtils.USER_DECLARED_METHODS);
        return all;
    }

    private Declaration read(Method called, Class<?> targetClass) {
        Class<?> owner = ClassUtils.getUserClass(targetClass);
        Method method = AopUtils.getMostSpecificMethod(called, owner);
        MergedAnnotations annotations = MergedAnnotations.from(method, SearchStrategy.TYPE_HIERARCHY);
        boolean annotated = OURS.stream().anyMatch(annotations::isPresent);
        boolean reachable = (method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC)) == 0;
        List<CachePolicy> ofClass = reachable
                ? Stream.of(owner, method.getDeclaringClass())
                        .map(this::policiesOf)
                        .filter(policies -> !policies.isEmpty())
                        .findFirst()
                        .orElse(List.of())
                : List.of();
        if (!annotated && ofClass.isEmpty()) {
            return Declaration.NOTHING;
        }
        Method described = described(method);
        Expressions expressions = new Expressions(described, beans);
        EachOperation readEach = nearest(annotations, CacheableEach.class)
                .findFirst()
                .map(each -> new EachOperation(each, described, owner, expressions))
                .orElse(null);
        List<EachOperation> evictEach = nearest(annotations, CacheEvictEach.class)
                .map(each -> new EachOperation(each, described, owner, expressions))
                .toList();
        String[] tags = nearest(annotations, CacheEvictTags.class)
                .flatMap(each -> Stream.of(each.getStringArray("value")))
                .toArray(String[]::new);
        TagExpressions evictTags = tags.length == 0 ? null : new TagExpressions("@CacheEvictTags", tags, expressions);
        List<CachePolicy> ofMethod = policiesIn(annotations);
        List<CacheOperation> storing = storingOperations(method, owner, readEach, expressions);
        if (!ofMethod.isEmpty() && storing.isEmpty()) {
            throw expressions.wrong(
                    "@CachePolicy caches nothing by itself. Add @Cacheable, @CachePut or @CacheableEach");
        }
        if (!reachable) {
            throw expressions.wrong(
                    "a private or static method is never called through its bean's proxy. Make it a public instance method");
        }
        if (readEach != null && (!evictEach.isEmpty() || evictTags != null)) {
            throw expressions.wrong(
                    "@CacheableEach does not always run its method, so it cannot also evict. Use two methods");
        }
        if ((!evictEach.isEmpty() || evictTags != null) && isCachedByItsClass(annotations, storing)) {
            throw expressions.wrong(
                    "it evicts, but the @Cacheable or @CachePut of its class applies to it too, so it would"
                            + " be cached. Move that annotation to the methods that it is meant for");
        }
        Stream.concat(Stream.ofNullable(readEach), evictEach.stream())
                .forEach(each -> cacheNames.addAll(each.operation().getCacheNames()));
        List<CachePolicy> policies =
                Stream.concat(ofMethod.stream(), ofClass.stream()).toList();
        return new Declaration(
                storing.isEmpty() || policies.isEmpty()
                        ? null
                        : toPolicy(policies, nameOf(described, owner), storing, expressions),
                readEach,
                evictEach,
                evictTags);
    }

    /** Only Spring's own annotations on a method keep those of its class away. */
    private static boolean isCachedByItsClass(MergedAnnotations ofMethod, List<CacheOperation> storing) {
        return !storing.isEmpty()
                && Stream.of(Cacheable.class, CachePut.class, Caching.class).noneMatch(ofMethod::isPresent);
    }

    private List<CachePolicy> policiesOf(Class<?> type) {
        return policiesOfClasses.computeIfAbsent(
                type, unused -> policiesIn(MergedAnnotations.from(type, SearchStrategy.TYPE_HIERARCHY)));
    }

    private static List<CachePolicy> policiesIn(MergedAnnotations annotations) {
        return nearest(annotations, CachePolicy.class)
                .map(MergedAnnotation::synthesize)
                .toList();
    }

    /** Returns those of the most specific method or class that has any: its own, and then what its composed annotations add. */
    private static <A extends Annotation> Stream<MergedAnnotation<A>> nearest(
            MergedAnnotations annotations, Class<A> type) {
        return annotations.stream(type)
                .filter(MergedAnnotationPredicates.firstRunOf(MergedAnnotation::getAggregateIndex))
                .sorted(Comparator.comparingInt(MergedAnnotation::getDistance));
    }

    private Policy toPolicy(
            List<CachePolicy> declared, String method, List<CacheOperation> storing, Expressions expressions) {
        Policy policy = new Policy(declared, method, expressions);

        cachesOfPolicies.put(
                policy,
                storing.stream()
                        .flatMap(operation -> operation.getCacheNames().stream())
                        .collect(Collectors.toSet()));
        return policy;
    }

    private List<CacheOperation> storingOperations(
            Method method, Class<?> owner, @Nullable EachOperation readEach, Expressions expressions) {
        List<CacheOperation> storing = Objects.requireNonNullElse(
                        springsOperations.getCacheOperations(method, owner), List.<CacheOperation>of())
                .stream()
                .filter(operation -> !(operation instanceof CacheEvictOperation))
                .toList();
        if (readEach != null && !storing.isEmpty()) {
            throw expressions.wrong("@CacheableEach takes the place of @Cacheable and @CachePut. Remove one of them");
        }
        return readEach == null ? storing : List.of(readEach.operation());
    }

    /** The method of a lambda or a JDK proxy, such as a repository, has neither parameter names nor generic types. */
    private static Method described(Method method) {
        Class<?> type = method.getDeclaringClass();
        return Proxy.isProxyClass(type) || type.isHidden()
                ? ClassUtils.getInterfaceMethodIfPossible(method, type)
                : method;
    }

    private static String nameOf(Method method, Class<?> owner) {
        return method + (Proxy.isProxyClass(owner) || owner.isHidden() ? "" : " of " + owner.getName());
    }
}
