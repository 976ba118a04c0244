package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import java.io.Externalizable;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * What a walk over a value needs to know about one class.
 *
 * @param refusal why instances cannot be cached, and the fix
 * @param leaf whether instances hold no other objects
 * @param immutable whether an instance never changes, whatever may be true of what it holds
 * @param container whether {@link JdkTypes#contents} finds objects in it
 * @param selfWriting whether it has the methods by which a class takes part in Java serialization
 * @param references its stored fields that hold objects
 * @param primitiveBytes the fewest bytes that its other fields take, or a leaf as a whole
 */
public record ValueClass(
        @Nullable String refusal,
        boolean leaf,
        boolean immutable,
        boolean container,
        boolean selfWriting,
        List<Field> references,
        int primitiveBytes) {

    private static final String USE_PLAIN_DATA =
            ". Cache plain data instead, or make the field transient and set allow-partial-values";

    private static final Map<Class<?>, Integer> LEAF_BYTES =
            Map.of(Double.class, 8, Float.class, 4, Long.class, 4, UUID.class, 16, Instant.class, 12);

    static ValueClass of(Class<?> type) {
        CopyTraits traits = CopyTraits.of(type);
        String notData = traits.hibernate() == HibernateParts.Role.ENHANCED ? null : Classes.whyNotData(type);
        if (notData != null) {
            return refused(notData);
        }
        if (Enum.class.isAssignableFrom(type) || (Classes.isJdk(type) && JdkTypes.isImmutableLeaf(type))) {
            return new ValueClass(null, true, true, false, false, List.of(), LEAF_BYTES.getOrDefault(type, 1));
        }
        if (type.isArray() || (Classes.isJdk(type) && JdkTypes.isMutableLeaf(type))) {
            return new ValueClass(null, false, false, false, false, List.of(), 0);
        }
        if (Classes.isJdk(type)) {
            return JdkTypes.isContainer(type)
                    ? new ValueClass(null, false, JdkTypes.isImmutableContainer(type), true, false, List.of(), 0)
                    : refused("is a JDK class that is not a value" + USE_PLAIN_DATA);
        }
        return ofFields(type, traits.json());
    }

    /** Returns the fewest bytes that a field or an array element of a primitive type is written in. */
    static int leastBytes(Class<?> primitive, boolean inArray) {
        if (primitive == double.class || (primitive == long.class && inArray)) {
            return 8;
        }
        if (primitive == float.class || primitive == long.class || (primitive == int.class && inArray)) {
            return 4;
        }
        return primitive == char.class || primitive == short.class ? 2 : 1;
    }

    /** Tells whether the class writes something else in place of its fields. */
    static boolean replacesItself(Class<?> type) {
        return Externalizable.class.isAssignableFrom(type) || hasHook(type, "writeReplace");
    }

    static boolean addsToItself(Class<?> type) {
        return hasHook(type, "writeObject", ObjectOutputStream.class);
    }

    private static boolean hasHook(Class<?> type, String name, Class<?>... parameters) {
        Method method =
                Serializable.class.isAssignableFrom(type) ? ReflectionUtils.findMethod(type, name, parameters) : null;
        return method != null && !Classes.isJdk(method.getDeclaringClass());
    }

    private static ValueClass ofFields(Class<?> type, boolean json) {
        if (replacesItself(type) && !json) {
            return new ValueClass(null, false, false, false, true, List.of(), 0);
        }
        Class<?> base = Classes.jdkBase(type);
        boolean stateless = Classes.isStateless(base);
        if (!stateless && !JdkTypes.isContainer(base)) {
            return refused("extends " + base.getName() + ", whose state cannot be stored" + USE_PLAIN_DATA);
        }
        List<Field> stored = Classes.storedFields(type);
        List<Field> references =
                stored.stream().filter(field -> !field.getType().isPrimitive()).toList();
        if (!references.stream().allMatch(Field::trySetAccessible)) {
            return refused("is in a module that does not open its package. Open it, or cache a DTO");
        }
        int primitiveBytes = stored.stream()
                .filter(field -> field.getType().isPrimitive())
                .mapToInt(field -> leastBytes(field.getType(), false))
                .sum();
        boolean immutable = stateless
                && stored.size() == Classes.instanceFields(type).size()
                && stored.stream().allMatch(field -> Modifier.isFinal(field.getModifiers()));
        // AbstractList and its kind keep no elements: those are in the fields of the subclass.
        boolean container = !stateless && !base.getSimpleName().startsWith("Abstract");
        return new ValueClass(
                null, false, immutable, container, json || addsToItself(type), references, primitiveBytes);
    }

    private static ValueClass refused(String refusal) {
        return new ValueClass(refusal, false, false, false, false, List.of(), 0);
    }
}
