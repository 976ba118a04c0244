package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import java.io.ObjectInputStream;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * The ways in which a copy of one class's instances may go wrong.
 *
 * @param hibernate what it is to Hibernate
 * @param constants the static final fields that may hold an instance. Listing them reads none
 * @param replaces whether it writes something else in place of its fields
 * @param resolves whether its own code decides which object a reader gets
 * @param hooked whether any of its own code takes part in writing or reading it
 * @param json whether it is a Jackson node, which writes itself as text and so forgets the types of its numbers
 * @param primitives its stored fields that hold no objects
 * @param checked the fields that a copy may lack
 * @param base the collection of the JDK that it extends
 */
public record CopyTraits(
        HibernateParts.Role hibernate,
        List<Field> constants,
        boolean replaces,
        boolean resolves,
        boolean hooked,
        boolean json,
        List<Field> primitives,
        List<CheckedField> checked,
        @Nullable CollectionBase base) {

    private static final CopyTraits NONE =
            new CopyTraits(HibernateParts.Role.NONE, List.of(), false, false, false, false, List.of(), List.of(), null);

    public static CopyTraits of(Class<?> type) {
        if (Classes.isJdk(type) || type.isArray() || type.isHidden() || Enum.class.isAssignableFrom(type)) {
            return NONE;
        }
        Set<String> supertypes = Supertypes.names(type);
        boolean replaces = ValueClass.replacesItself(type);
        boolean resolves = replaces || declares(type, "readResolve");
        List<Field> fields = Classes.instanceFields(type).stream()
                .filter(Field::trySetAccessible)
                .toList();
        boolean hooked =
                resolves || ValueClass.addsToItself(type) || declares(type, "readObject", ObjectInputStream.class);
        boolean json = supertypes.contains("tools.jackson.databind.JsonNode")
                || supertypes.contains("com.fasterxml.jackson.databind.JsonNode");
        return new CopyTraits(
                HibernateParts.role(supertypes),
                constants(type, fields.isEmpty() || type.isAnonymousClass()),
                replaces,
                resolves,
                hooked,
                json,
                fields.stream()
                        .filter(field -> field.getType().isPrimitive() && !has(field, Modifier.TRANSIENT))
                        .toList(),
                CheckedField.allOf(type, fields, hooked && !json),
                CollectionBase.of(type));
    }

    /** Returns what decides the class's bytes in an exact payload, beside its {@link ClassShape}. */
    public int exactLayout() {
        return (constants.isEmpty() ? 0 : 1) | (hooked ? 2 : 0) | (resolves ? 4 : 0);
    }

    /** Returns the static final field that holds this very instance. */
    @Nullable
    public Field constantOf(Object instance) {
        for (Field field : constants) {
            if (ReflectionUtils.getField(field, null) == instance) {
                return field;
            }
        }
        return null;
    }

    /** @param marker whether the class around it counts too, as for a Kotlin companion or org.json's {@code NULL} */
    private static List<Field> constants(Class<?> type, boolean marker) {
        Set<Class<?>> owners = new LinkedHashSet<>(Supertypes.of(type));
        try {
            Class<?> outer = marker ? type.getEnclosingClass() : null;
            if (outer != null && outer.getDeclaredFields().length > 0) {
                owners.add(outer);
            }
        } catch (LinkageError outerNeedsAMissingClass) {
            // Then it has never been initialised, and holds nothing.
        }
        return owners.stream()
                .filter(owner -> !Classes.isJdk(owner))
                .flatMap(owner -> Arrays.stream(owner.getDeclaredFields()))
                .filter(field -> has(field, Modifier.STATIC | Modifier.FINAL)
                        && field.getType().isAssignableFrom(type)
                        && field.trySetAccessible())
                .toList();
    }

    private static boolean declares(Class<?> type, String name, Class<?>... parameters) {
        Method method = ReflectionUtils.findMethod(type, name, parameters);
        return method != null && !Classes.isJdk(method.getDeclaringClass());
    }

    private static boolean has(Field field, int modifiers) {
        return (field.getModifiers() & modifiers) == modifiers;
    }
}
