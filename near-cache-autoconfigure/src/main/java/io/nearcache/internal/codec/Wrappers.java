package io.nearcache.internal.codec;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.apache.fory.reflect.FieldAccessor;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** The unmodifiable and synchronized wrappers of {@link Collections}. */
final class Wrappers {

    private static final List<Inside> INSIDES = List.of(
            new Inside(Collections.unmodifiableCollection(List.of()), "c"),
            new Inside(Collections.synchronizedCollection(List.of()), "c"),
            new Inside(Collections.unmodifiableMap(Map.of()), "m"),
            new Inside(Collections.synchronizedMap(Map.of()), "m"));

    private Wrappers() {}

    /** Returns what a wrapper wraps without touching it, since that would load a lazy collection. */
    static @Nullable Object unwrap(Object container) {
        for (Inside inside : INSIDES) {
            if (inside.wrapper.isInstance(container)) {
                return inside.field.getObject(container);
            }
        }
        return null;
    }

    /** Returns what gives a plain collection or map the protection that instances of a JDK class have. */
    static UnaryOperator<Object> like(Class<?> type) {
        boolean readOnly = JdkTypes.isUnmodifiableView(type) || JdkTypes.isImmutableContainer(type);
        if (readOnly && List.class.isAssignableFrom(type)) {
            return list -> Collections.unmodifiableList((List<?>) list);
        }
        if (!readOnly && !type.getName().startsWith("java.util.Collections$Synchronized")) {
            return UnaryOperator.identity();
        }
        Method factory = mostSpecificFactory(readOnly ? "unmodifiable" : "synchronized", type);
        return plain -> Objects.requireNonNull(ReflectionUtils.invokeMethod(factory, null, plain));
    }

    /** Later JDKs have more of them, such as for sequenced collections. */
    private static Method mostSpecificFactory(String prefix, Class<?> type) {
        Method best = null;
        for (Method method : Collections.class.getMethods()) {
            Class<?> result = method.getReturnType();
            if (method.getName().startsWith(prefix)
                    && result.isAssignableFrom(type)
                    && (best == null || best.getReturnType().isAssignableFrom(result))) {
                best = method;
            }
        }
        return Objects.requireNonNull(best);
    }

    private record Inside(Class<?> wrapper, FieldAccessor field) {

        Inside(Object sample, String fieldName) {
            this(sample.getClass(), FieldAccessor.createAccessor(field(sample, fieldName)));
        }

        private static Field field(Object sample, String name) {
            return Objects.requireNonNull(ReflectionUtils.findField(sample.getClass(), name));
        }
    }
}
