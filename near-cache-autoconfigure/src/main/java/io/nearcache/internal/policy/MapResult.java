package io.nearcache.internal.policy;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;
import org.springframework.core.CollectionFactory;
import org.springframework.core.ResolvableType;
import org.springframework.util.ObjectUtils;

/** A map from each element to its value. */
final class MapResult implements EachResult {

    private final Class<?> type;
    private final boolean optional;

    MapResult(ResolvableType declared, Expressions expressions) {
        this.type = declared.toClass() == ConcurrentMap.class ? ConcurrentHashMap.class : declared.toClass();
        this.optional = declared.asMap().resolveGeneric(1) == Optional.class;
        if (SortedMap.class.isAssignableFrom(type)) {
            throw expressions.wrong("@CacheableEach cannot know the comparator of a " + type.getSimpleName()
                    + " when all elements are hits. Return a Map, which has the order of the elements");
        }
        try {
            CollectionFactory.createMap(type, 0);
        } catch (IllegalArgumentException e) {
            throw expressions.wrong("@CacheableEach cannot make a " + type.getSimpleName() + ". Return a Map");
        }
    }

    @Override
    public Map<?, ?> toValues(@Nullable Object result, Set<?> asked, MethodCall call) {
        Map<?, ?> given = result == null ? Map.of() : (Map<?, ?>) result;
        if (!optional) {
            return given;
        }
        Map<@Nullable Object, @Nullable Object> values = new LinkedHashMap<>();
        given.forEach((element, value) -> values.put(element, ObjectUtils.unwrapOptional(value)));
        return values;
    }

    @Override
    public Object toResult(Map<@Nullable Object, @Nullable Object> values) {
        Map<@Nullable Object, @Nullable Object> result = CollectionFactory.createMap(type, 16);
        values.forEach((element, value) -> {
            if (optional) {
                result.put(element, Optional.ofNullable(value));
            } else if (value != null || !(result instanceof ConcurrentMap)) {
                result.put(element, value);
            }
        });
        return result;
    }
}
