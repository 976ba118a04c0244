package io.nearcache.internal.policy;

import io.nearcache.annotation.CacheableEach;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.core.CollectionFactory;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.expression.EvaluationException;

/** A {@link CacheableEach} or {@link CacheEvictEach}, as the operation of Spring's that it comes to for one element. */
public final class EachOperation {

    private final CacheOperation operation;
    private final int position;
    private final Class<?> collectionType;
    private final @Nullable EachResult result;
    private final Expressions expressions;

    EachOperation(MergedAnnotation<?> declared, Method method, Class<?> owner, Expressions expressions) {
        String annotation = "@" + declared.getType().getSimpleName();
        boolean reads = declared.getType() == CacheableEach.class;
        ResolvableType returned = reads ? EachResult.typeOf(method, owner) : ResolvableType.NONE;
        this.expressions = expressions;
        this.operation = toOperation(declared, method, owner, reads);
        this.position =
                positionOfCollection(annotation, method, owner, returned.asMap().resolveGeneric(0), expressions);
        this.collectionType = method.getParameterTypes()[position];
        this.result = reads
                ? resultOf(
                        returned,
                        declared.getString("resultKey"),
                        elementsAt(position, method, owner).toClass())
                : null;
        for (String attribute : reads ? List.of("key", "condition", "unless") : List.of("key", "condition")) {
            String text = declared.getString(attribute);
            if (!text.isEmpty()
                    && expressions
                            .parse(annotation + "(" + attribute + ")", text)
                            .readsResult()
                    && !attribute.equals("unless")) {
                throw expressions.wrong(annotation + "(" + attribute
                        + ") uses #result, but is needed before the method runs. Use the parameters");
            }
        }
        check(annotation, reads);
    }

    public CacheOperation operation() {
        return operation;
    }

    /** Returns the collection in a call's arguments. */
    public @Nullable Iterable<?> elementsOf(@Nullable Object[] args) {
        return (Iterable<?>) args[position];
    }

    /** Does the same for a method that gets the arguments too. What may give its elements only once is replaced by a list. */
    public Collection<?> reusableElementsOf(@Nullable Object[] args) {
        Iterable<?> given = elementsOf(args);
        if (given == null) {
            return List.of();
        } else if (given instanceof Collection<?> elements) {
            return elements;
        }
        List<@Nullable Object> elements = new ArrayList<>();
        given.forEach(elements::add);
        args[position] = elements;
        return elements;
    }

    /** Returns the arguments of a method that takes just this element. */
    public @Nullable Object[] argumentsFor(@Nullable Object element, @Nullable Object[] args) {
        @Nullable Object[] single = args.clone();
        single[position] = element;
        return single;
    }

    /** Returns the arguments with only these elements, in a collection that the method takes. */
    public @Nullable Object[] argumentsForAll(Collection<?> elements, @Nullable Object[] args) {
        Collection<@Nullable Object> narrowed = newCollection(args[position]);
        narrowed.addAll(elements);
        return argumentsFor(narrowed, args);
    }

    /** Returns what handles the results of a method that reads. */
    public EachResult result() {
        return Objects.requireNonNull(result);
    }

    public static Object requireKey(@Nullable Object key) {
        if (key == null) {
            throw new EvaluationException("The key is null");
        }
        return key;
    }

    public void failed(RuntimeException failure, String consequence) {
        expressions.failed(failure, consequence);
    }

    private Collection<@Nullable Object> newCollection(@Nullable Object given) {
        if (!(given instanceof Set) && collectionType.isAssignableFrom(ArrayList.class)) {
            return new ArrayList<>();
        }
        Collection<@Nullable Object> similar = CollectionFactory.createApproximateCollection(given, 16);
        return collectionType.isInstance(similar) ? similar : CollectionFactory.createCollection(collectionType, 16);
    }

    private void check(String annotation, boolean reads) {
        if (operation.getCacheResolver().isEmpty()
                && (operation.getCacheNames().isEmpty()
                        || (reads && operation.getCacheNames().size() > 1))) {
            throw expressions.wrong(annotation + " names "
                    + operation.getCacheNames().size() + " caches. Name one, there or in @CacheConfig");
        }
        if (!operation.getKey().isEmpty() && !operation.getKeyGenerator().isEmpty()) {
            throw expressions.wrong(annotation + " has both a key and a keyGenerator. Remove one");
        }
        try {
            if (reads
                    && !CollectionFactory.isApproximableCollectionType(collectionType)
                    && collectionType != Iterable.class) {
                CollectionFactory.createCollection(collectionType, 0);
            }
        } catch (IllegalArgumentException e) {
            throw expressions.wrong(annotation + " cannot make a " + collectionType.getSimpleName()
                    + ". Take a List, a Set or a Collection");
        }
    }

    private EachResult resultOf(ResolvableType returned, String resultKey, Class<?> elementType) {
        if (EachResult.isList(returned.toClass())) {
            return new ListResult(returned, resultKey, elementType, expressions);
        }
        if (!Map.class.isAssignableFrom(returned.toClass())) {
            throw expressions.wrong(
                    "@CacheableEach needs a method that returns a Map from element to value, or a List, "
                            + "Set, Collection or Iterable of values. It may come in a CompletableFuture or a Mono. "
                            + "For any other result, use @Cacheable");
        }
        if (!resultKey.isEmpty()) {
            throw expressions.wrong("@CacheableEach(resultKey) is for a list, and a Map has its keys. Remove it");
        }
        return new MapResult(returned, expressions);
    }

    private static CacheOperation toOperation(
            MergedAnnotation<?> declared, Method method, Class<?> owner, boolean reads) {
        CacheOperation.Builder builder = reads ? readOf(declared) : new CacheEvictOperation.Builder();
        CacheConfig defaults = AnnotatedElementUtils.findMergedAnnotation(
                AnnotatedElementUtils.hasAnnotation(owner, CacheConfig.class) ? owner : method.getDeclaringClass(),
                CacheConfig.class);
        String[] names = declared.getStringArray("cacheNames");
        String key = declared.getString("key");
        String generator = declared.getString("keyGenerator");
        String manager = declared.getString("cacheManager");
        String resolver = declared.getString("cacheResolver");
        boolean ownCaches = defaults == null || !manager.isEmpty() || !resolver.isEmpty();
        builder.setName(method.toString());
        builder.setCacheNames(names.length == 0 && defaults != null ? defaults.cacheNames() : names);
        builder.setKey(key);
        builder.setKeyGenerator(
                key.isEmpty() && generator.isEmpty() && defaults != null ? defaults.keyGenerator() : generator);
        builder.setCacheManager(
                ownCaches ? manager : Objects.requireNonNull(defaults).cacheManager());
        builder.setCacheResolver(
                ownCaches ? resolver : Objects.requireNonNull(defaults).cacheResolver());
        builder.setCondition(declared.getString("condition"));
        return builder.build();
    }

    private static CacheOperation.Builder readOf(MergedAnnotation<?> declared) {
        CacheableOperation.Builder builder = new CacheableOperation.Builder();
        builder.setUnless(declared.getString("unless"));
        return builder;
    }

    private static ResolvableType elementsAt(int position, Method method, Class<?> owner) {
        return ResolvableType.forMethodParameter(method, position, owner)
                .as(Iterable.class)
                .getGeneric(0);
    }

    private static int positionOfCollection(
            String annotation, Method method, Class<?> owner, @Nullable Class<?> element, Expressions expressions) {
        List<Integer> found = IntStream.range(0, method.getParameterCount())
                .filter(i -> EachResult.isList(method.getParameterTypes()[i]))
                .boxed()
                .toList();
        if (found.isEmpty()) {
            throw expressions.wrong(annotation
                    + " needs a collection argument. Add a List or a Set, or use Spring's annotation for one key");
        }
        List<Integer> fitting = found.size() == 1
                ? found
                : found.stream()
                        .filter(i ->
                                element != null && elementsAt(i, method, owner).resolve() == element)
                        .toList();
        if (fitting.size() != 1) {
            throw expressions.wrong(annotation + " cannot tell which of " + found.size()
                    + " collection arguments has the elements. " + "Put the others in a record");
        }
        return fitting.get(0);
    }
}
