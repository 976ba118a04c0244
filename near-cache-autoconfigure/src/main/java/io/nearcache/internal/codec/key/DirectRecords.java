package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.key.equality.MethodCode;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/** Finds the records that may be direct keys: those whose {@code equals} compares exactly their components. */
final class DirectRecords {

    /** For each record that may be direct, the components whose type does not tell whether they are. */
    private static final ClassValue<Field @Nullable []> OPEN_COMPONENTS = new ClassValue<>() {
        @Override
        protected Field @Nullable [] computeValue(Class<?> type) {
            if (!hasGeneratedEquals(type) || !mayHoldDirect(type, new HashSet<>())) {
                return null;
            }
            Field[] open = KeyClasses.fieldsInOrder(type).stream()
                    .filter(field -> isOpen(field.getType(), new HashSet<>()))
                    .toArray(Field[]::new);
            return Arrays.stream(open).allMatch(Field::trySetAccessible) ? open : null;
        }
    };

    private DirectRecords() {}

    static boolean includes(Class<?> recordType) {
        return OPEN_COMPONENTS.get(recordType) != null;
    }

    /** Tells whether a record can be hashed with no more than its own fields. */
    static boolean mayBeDirect(Record key) {
        Field[] open = OPEN_COMPONENTS.get(key.getClass());
        if (open == null) {
            return false;
        }
        for (Field field : open) {
            Object component = ReflectionUtils.getField(field, key);
            if (component != null && !KeyCodec.mayBeDirect(component)) {
                return false;
            }
        }
        return true;
    }

    /** Reflection cannot tell the compiler's method from a written one, but only the compiler calls ObjectMethods. */
    static boolean hasGeneratedEquals(Class<?> type) {
        return MethodCode.ofEquals(type).references().stream()
                .anyMatch(reference -> reference.owner().equals("java/lang/runtime/ObjectMethods"));
    }

    /** A direct key is hashed before it is encoded, which for a URL is a name look-up and for an entity may be a query. */
    private static boolean mayHoldDirect(Class<?> type, Set<Class<?>> seen) {
        if (!seen.add(type)) {
            return true;
        }
        for (RecordComponent component : type.getRecordComponents()) {
            Class<?> held = component.getType();
            if (!(held.isRecord() ? mayHoldDirect(held, seen) : admitsDirect(held))) {
                return false;
            }
        }
        return true;
    }

    private static boolean isOpen(Class<?> held, Set<Class<?>> seen) {
        if (held.isRecord()) {
            return seen.add(held)
                    && Arrays.stream(held.getRecordComponents())
                            .anyMatch(component -> isOpen(component.getType(), seen));
        }
        return !(held.isPrimitive() || held.isEnum() || held == SimpleKey.class || KeyScalar.isDirect(held));
    }

    private static boolean admitsDirect(Class<?> held) {
        if (held.isArray() || Collection.class.isAssignableFrom(held) || Map.class.isAssignableFrom(held)) {
            return false;
        }
        return held.isPrimitive()
                || held.isEnum()
                || held == Object.class
                || held == SimpleKey.class
                || Modifier.isAbstract(held.getModifiers())
                || KeyScalar.isDirect(held);
    }
}
