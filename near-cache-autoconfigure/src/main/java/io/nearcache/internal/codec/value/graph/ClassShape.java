package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Collectors;
import org.springframework.util.DigestUtils;

/** Fingerprints all that decides how instances of a class are laid out in bytes. Methods play no part. */
public final class ClassShape {

    static final int BYTES = 8;

    private ClassShape() {}

    public static byte[] of(Class<?> type) {
        StringBuilder shape = new StringBuilder();
        if (type.isEnum()) {
            for (Object constant : type.getEnumConstants()) {
                shape.append(((Enum<?>) constant).name()).append(',');
            }
        } else {
            shape.append(ValueClass.replacesItself(type)).append(ValueClass.addsToItself(type));
            for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
                shape.append(owner.getName()).append('{');
                if (!hasShape(owner)) {
                    break;
                }
                Arrays.stream(owner.getDeclaredFields())
                        .filter(field -> (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0)
                        .sorted(Comparator.comparing(Field::getName))
                        .forEach(field -> shape.append(field.getName() + ':' + describe(field.getGenericType()) + ';'));
            }
        }
        return Arrays.copyOf(DigestUtils.md5Digest(shape.toString().getBytes(StandardCharsets.UTF_8)), BYTES);
    }

    /** Most of the JDK's classes are written through their public methods. Its enums and exceptions are not. */
    public static boolean hasShape(Class<?> type) {
        return !Classes.isJdk(type)
                || type.isEnum()
                || (Throwable.class.isAssignableFrom(type) && type != Throwable.class);
    }

    /** Fory leaves out the class of what is declared as a final class or an enum, so these belong to the holder's shape. */
    private static String describe(Type type) {
        if (type instanceof Class<?> plain) {
            if (plain.isArray()) {
                return describe(plain.getComponentType()) + "[]";
            }
            boolean fixed = !Classes.isJdk(plain) && Modifier.isFinal(plain.getModifiers());
            return (plain.isEnum() ? "enum " : fixed ? "final " : "") + plain.getName();
        } else if (type instanceof ParameterizedType generic) {
            return describe(generic.getRawType()) + describe(generic.getActualTypeArguments());
        } else if (type instanceof GenericArrayType array) {
            return describe(array.getGenericComponentType()) + "[]";
        } else if (type instanceof WildcardType wildcard) {
            return "?" + describe(wildcard.getUpperBounds());
        }
        // Only the erasure of a variable's bound, which may mention the variable again.
        Type bound = ((TypeVariable<?>) type).getBounds()[0];
        return type.getTypeName() + " "
                + describe(bound instanceof ParameterizedType generic ? generic.getRawType() : bound);
    }

    private static String describe(Type[] types) {
        return Arrays.stream(types).map(ClassShape::describe).collect(Collectors.joining(",", "<", ">"));
    }
}
