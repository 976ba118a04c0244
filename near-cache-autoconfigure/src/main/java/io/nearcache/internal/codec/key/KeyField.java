package io.nearcache.internal.codec.key;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * A field or an accessor that counts in a key, and how {@code equals} compares it.
 *
 * @param name in the key's bytes; that of an accessor ends in {@code ()}
 * @param nullable whether two objects can be equal while it is {@code null}, which an entity's id often rules out
 * @param reader the accessor, or the one that Hibernate added to a field, without which a lazy attribute would look {@code null}
 */
public record KeyField(
        String name,
        Member member,
        Comparison comparison,
        boolean nullable,
        @Nullable Method reader) {

    public enum Comparison {
        /** By {@code ==} on references. */
        IDENTITY,
        /** By {@code equals}, which for an array is its identity. */
        EQUALS,
        /** By {@code equals}, and an array by its elements. */
        ELEMENTS,
        /** By {@code ==} on floating-point numbers, or by {@code compareTo} on decimals. */
        NUMERIC
    }

    public static KeyField of(Field field) {
        return of(field, Comparison.ELEMENTS, true);
    }

    public static KeyField of(Member member, Comparison comparison, boolean nullable) {
        return member instanceof Field field
                ? new KeyField(field.getName(), field, comparison, nullable, HibernateKeys.loader(field))
                : new KeyField(member.getName() + "()", member, comparison, nullable, (Method) member);
    }

    /** Returns this field under the name of the accessor that returns it. */
    public KeyField namedAfter(Method accessor) {
        return new KeyField(accessor.getName() + "()", member, comparison, nullable, reader);
    }

    boolean trySetAccessible() {
        return ((AccessibleObject) member).trySetAccessible();
    }

    /** Returns the value, spelled in one way if several compare as the same. */
    @Nullable
    Object read(Object owner) {
        Object value = reader == null
                ? ReflectionUtils.getField((Field) member, owner)
                : ReflectionUtils.invokeMethod(reader, owner);
        if (comparison != Comparison.NUMERIC) {
            return value;
        }
        // Adding zero turns -0.0 into 0.0.
        if (value instanceof Double number) {
            return number + 0.0;
        }
        if (value instanceof Float number) {
            return number + 0.0f;
        }
        return value instanceof BigDecimal number ? number.stripTrailingZeros() : value;
    }

    /** Tells whether an object with this value is unequal even to a copy of itself. */
    boolean equalsNothing(@Nullable Object value) {
        if (value == null) {
            return !nullable;
        }
        return comparison == Comparison.NUMERIC && (value.equals(Double.NaN) || value.equals(Float.NaN));
    }

    /** Tells whether this value is compared by an identity that its bytes would not capture. */
    boolean comparesIdentity(Object value) {
        return comparison == Comparison.IDENTITY
                ? !(value instanceof Enum<?> || value instanceof Class<?>)
                : comparison == Comparison.EQUALS && value.getClass().isArray();
    }
}
