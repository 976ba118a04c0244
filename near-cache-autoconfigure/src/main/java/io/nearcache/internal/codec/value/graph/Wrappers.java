package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.function.UnaryOperator;
import org.apache.fory.reflect.FieldAccessor;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** The unmodifiable, synchronized and checked wrappers of {@link Collections}. */
public final class Wrappers {

    private static final List<Inside> INSIDES = List.of(
            new Inside(Collections.unmodifiableCollection(List.of()), "c"),
            new Inside(Collections.synchronizedCollection(List.of()), "c"),
            new Inside(Collections.unmodifiableMap(Map.of()), "m"),
            new Inside(Collections.synchronizedMap(Map.of()), "m"),
            new Inside(Collections.checkedCollection(List.of(), Object.class), "c"),
            new Inside(Collections.checkedMap(Map.of(), Object.class, Object.class), "m"));

    private Wrappers() {}

    /** Returns what a wrapper wraps without touching it, since that would load a lazy collection. */
    public static @Nullable Object unwrap(Object container) {
        for (Inside inside : INSIDES) {
            if (inside.wrapper.isInstance(container)) {
                return inside.field.getObject(container);
            }
        }
        return null;
    }

    /**
     * Returns the collection at the heart of a wrapper, if a caller could tell it from a plain one with the same elements: it is
     * Hibernate's, finds keys in another way, or has its own way with changes.
     */
    public static @Nullable Object telltaleSource(Object wrapper) {
        Object source = wrapper;
        boolean readOnly = false;
        for (Object inner = unwrap(wrapper); inner != null; inner = unwrap(inner)) {
            readOnly |= JdkTypes.isUnmodifiableView(source.getClass());
            source = inner;
        }
        if (source == wrapper) {
            return null;
        }
        if (HibernateParts.roleOf(source).wraps() || source instanceof IdentityHashMap<?, ?>) {
            return source;
        }
        boolean hidesOrder = (source instanceof SortedSet<?> || source instanceof SortedMap<?, ?>)
                && !(wrapper instanceof SortedSet<?> || wrapper instanceof SortedMap<?, ?>);
        boolean unusual = hidesOrder || !Classes.isJdk(source.getClass());
        boolean telltale =
                readOnly ? (unusual && ignoresCase(source)) : (unusual || CollectionBase.isInAccessOrder(source));
        return telltale ? source : null;
    }

    static boolean ignoresCase(Object source) {
        if (source instanceof HashSet<?>
                || source.getClass() == HashMap.class
                || source.getClass() == LinkedHashMap.class) {
            return false;
        }
        try {
            return findsOtherCase(source);
        } catch (RuntimeException notOneOfItsKeys) {
            return false;
        }
    }

    private static boolean findsOtherCase(Object source) {
        Set<?> keys = source instanceof Map<?, ?> map ? map.keySet() : source instanceof Set<?> set ? set : Set.of();
        for (Object key : keys) {
            if (!(key instanceof String text)) {
                return false;
            }
            String upper = text.toUpperCase(Locale.ROOT);
            String other = upper.equals(text) ? text.toLowerCase(Locale.ROOT) : upper;
            if (!other.equals(text)) {
                return keys.contains(other) && keys.stream().noneMatch(other::equals);
            }
        }
        return false;
    }

    /** Returns what gives a plain collection or map the protection that instances of a JDK class have. */
    public static UnaryOperator<Object> like(Class<?> type) {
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
