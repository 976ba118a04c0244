package io.nearcache.internal.policy;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.CollectionFactory;
import org.springframework.core.ResolvableType;
import org.springframework.expression.EvaluationException;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** A list or another collection of values, each of which tells its element through {@code resultKey}. */
final class ListResult implements EachResult {

    private static final String ATTRIBUTE = "@CacheableEach(resultKey)";
    private static final String NOT_CACHED = "nothing is cached of such a call";
    private static final Pattern ONE_MEMBER = Pattern.compile("\\s*#result\\??\\.(\\w+)(\\(\\))?\\s*");

    private final Class<?> type;
    private final Expressions expressions;
    private final Expressions.Parsed resultKey;

    ListResult(ResolvableType declared, String resultKey, Class<?> elementType, Expressions expressions) {
        Class<?> valueType = declared.as(Iterable.class).getGeneric(0).toClass();
        this.type = declared.toClass().isAssignableFrom(ArrayList.class) ? ArrayList.class : declared.toClass();
        this.expressions = expressions;
        if (resultKey.isBlank()) {
            throw expressions.wrong("@CacheableEach cannot tell which key each value of a "
                    + declared.toClass().getSimpleName()
                    + " belongs to. Add resultKey = \"#result.id\", or return a Map");
        }
        this.resultKey = expressions.parse(ATTRIBUTE, resultKey);
        if (!this.resultKey.readsResult()) {
            throw expressions.wrong(
                    ATTRIBUTE + " does not use #result, which is one value of the list. Write it as in \"#result.id\"");
        }
        checkType(valueType);
        checkMember(ONE_MEMBER.matcher(resultKey), valueType, elementType);
    }

    /** Unless each value is the only one of a key that was asked for, hits could not give the same result again. */
    @Override
    public Map<?, ?> toValues(@Nullable Object result, Set<?> asked, MethodCall call) {
        Map<@Nullable Object, List<@Nullable Object>> byKey = new LinkedHashMap<>();
        boolean oneEach = true;
        for (Object value : result == null ? List.of() : (Iterable<?>) result) {
            Object key = keyOf(value, call);
            List<@Nullable Object> ofKey = byKey.computeIfAbsent(key, unused -> new ArrayList<>(1));
            ofKey.add(value);
            if (oneEach && (key == null || !asked.contains(key) || ofKey.size() > 1)) {
                oneEach = false;
                report(key, asked);
            }
        }
        Map<@Nullable Object, @Nullable Object> values = new LinkedHashMap<>();
        for (Map.Entry<@Nullable Object, List<@Nullable Object>> each : byKey.entrySet()) {
            values.put(each.getKey(), oneEach ? each.getValue().get(0) : new Uncached(each.getValue()));
        }
        return values;
    }

    /** A null is what a single method has cached for a missing row. */
    @Override
    public Object toResult(Map<@Nullable Object, @Nullable Object> values) {
        Collection<@Nullable Object> result = CollectionFactory.createCollection(type, values.size());
        for (Object value : values.values()) {
            if (value instanceof Uncached uncached) {
                result.addAll(uncached.values);
            } else if (value != null) {
                result.add(value);
            }
        }
        return result;
    }

    @Override
    public boolean mayCache(@Nullable Object value) {
        return !(value instanceof Uncached);
    }

    private @Nullable Object keyOf(@Nullable Object value, MethodCall call) {
        try {
            return value == null ? null : resultKey.evaluate(call, value);
        } catch (RuntimeException e) {
            expressions.failed(e, NOT_CACHED);
            return null;
        }
    }

    private void report(@Nullable Object key, Set<?> asked) {
        String problem = key == null
                ? "A value or its resultKey is null"
                : asked.contains(key)
                        ? "Two values have the same resultKey. For several values a key, return a Map of lists"
                        : "A resultKey, of " + key.getClass() + ", equals none of the keys that were asked for";
        expressions.failed(new EvaluationException(problem), NOT_CACHED);
    }

    private void checkType(Class<?> valueType) {
        if (SortedSet.class.isAssignableFrom(type)) {
            throw expressions.wrong("@CacheableEach cannot know the comparator of a " + type.getSimpleName()
                    + " when all elements are hits. Return a List or a Set, which has the order of the elements");
        }
        if (valueType == Optional.class) {
            throw expressions.wrong("@CacheableEach cannot tell which key an empty Optional belongs to. "
                    + "Leave missing values out, or return a Map");
        }
        try {
            CollectionFactory.createCollection(type, 0);
        } catch (IllegalArgumentException e) {
            throw expressions.wrong(
                    "@CacheableEach cannot make a " + type.getSimpleName() + ". Return a List or a Set");
        }
    }

    /** The usual expression names one member, and its mistakes can be found before any call. */
    private void checkMember(Matcher member, Class<?> valueType, Class<?> elementType) {
        if (!member.matches() || valueType == Object.class || Map.class.isAssignableFrom(valueType)) {
            return;
        }
        Class<?> keyType = typeOf(member.group(1), member.group(2) != null, valueType)
                .map(found -> ClassUtils.resolvePrimitiveIfNecessary(found.toClass()))
                .orElseThrow(() -> expressions.wrong(ATTRIBUTE + " uses " + member.group(1) + ", but "
                        + valueType.getSimpleName() + " has no such public member. Name the one that has its key"));
        if (!keyType.isInterface()
                && !elementType.isInterface()
                && !keyType.isAssignableFrom(elementType)
                && !elementType.isAssignableFrom(keyType)) {
            throw expressions.wrong(ATTRIBUTE + " gives " + keyType.getSimpleName() + ", which never equals the "
                    + elementType.getSimpleName() + " that is asked for. Convert it in the expression");
        }
    }

    private static Optional<ResolvableType> typeOf(String member, boolean called, Class<?> owner) {
        Stream<String> names = called
                ? Stream.of(member)
                : Stream.of(
                        "get" + StringUtils.capitalize(member),
                        "get" + member,
                        "is" + StringUtils.capitalize(member),
                        member);
        Stream<Method> getters = names.map(name -> ClassUtils.getMethodIfAvailable(owner, name, new Class<?>[0]))
                .filter(Objects::nonNull);
        return Stream.concat(
                        getters.map(getter -> ResolvableType.forMethodReturnType(getter, owner)),
                        Stream.of(owner.getFields())
                                .filter(field -> !called && field.getName().equals(member))
                                .map(field -> ResolvableType.forField(field, owner)))
                .findFirst();
    }

    /** The values of one key that only go to the caller. */
    private record Uncached(List<@Nullable Object> values) {}
}
