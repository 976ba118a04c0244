package io.nearcache.internal.codec.key.equality;

import io.nearcache.internal.codec.key.KeyField;
import io.nearcache.internal.codec.key.KeyField.Comparison;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Every way in which the values that one field or accessor has in two objects can stand to each other. */
enum Relation {
    SAME,
    /** Equal, and two objects. */
    EQUAL,
    /** Unequal, but arrays with equal elements, or decimals that differ only in scale. */
    ALIKE,
    /** 0.0 and -0.0. */
    ZEROS,
    NANS,
    DIFFERENT,
    BOTH_NULL,
    THIS_NULL,
    OTHER_NULL;

    private static final Map<Set<Relation>, Comparison> OF_REFERENCES = Map.of(
            Set.of(SAME), Comparison.IDENTITY,
            Set.of(SAME, EQUAL), Comparison.EQUALS,
            Set.of(SAME, EQUAL, ALIKE), Comparison.ELEMENTS);

    private static final Map<Set<Relation>, Comparison> OF_FLOATS =
            Map.of(Set.of(SAME, NANS), Comparison.EQUALS, Set.of(SAME, ZEROS), Comparison.NUMERIC);

    static Set<Relation> possibleFor(Member field) {
        if (StoredHashes.isHash(field)) {
            // Zero stands for a hash code that is not yet computed, as null would.
            return EnumSet.of(SAME, DIFFERENT, BOTH_NULL, THIS_NULL, OTHER_NULL);
        }
        if (isFloat(field)) {
            return EnumSet.of(SAME, ZEROS, NANS, DIFFERENT);
        }
        return typeOf(field).isPrimitive()
                ? EnumSet.of(SAME, DIFFERENT)
                : EnumSet.complementOf(EnumSet.of(ZEROS, NANS));
    }

    /** Returns the comparison that accepts exactly these relations, if there is one. */
    static @Nullable KeyField comparison(Member field, Set<Relation> accepted) {
        if (StoredHashes.isHash(field)) {
            boolean computed = field instanceof Method || Modifier.isFinal(field.getModifiers());
            Set<Relation> harmless =
                    computed ? Set.of(SAME, BOTH_NULL) : Set.of(SAME, BOTH_NULL, THIS_NULL, OTHER_NULL);
            return accepted.equals(harmless) ? KeyField.of(field, Comparison.EQUALS, false) : null;
        }
        Set<Relation> present = EnumSet.copyOf(accepted);
        boolean nullable = present.remove(BOTH_NULL);
        Comparison comparison;
        if (isFloat(field)) {
            comparison = OF_FLOATS.get(present);
        } else if (typeOf(field).isPrimitive()) {
            comparison = present.equals(Set.of(SAME)) ? Comparison.EQUALS : null;
        } else {
            comparison = OF_REFERENCES.get(present);
        }
        if (comparison == Comparison.ELEMENTS && isDecimal(field)) {
            comparison = Comparison.NUMERIC;
        }
        return comparison == null ? null : KeyField.of(field, comparison, nullable);
    }

    static Class<?> typeOf(Member member) {
        return member instanceof Field field ? field.getType() : ((Method) member).getReturnType();
    }

    static boolean isFloat(Member field) {
        return typeOf(field) == double.class || typeOf(field) == float.class;
    }

    static boolean isDecimal(Member field) {
        return typeOf(field) == BigDecimal.class;
    }

    /** Tells what {@code Objects.equals} says of the values, boxed if need be. */
    boolean isEqual() {
        return this == SAME || this == EQUAL || this == NANS || this == BOTH_NULL;
    }
}
