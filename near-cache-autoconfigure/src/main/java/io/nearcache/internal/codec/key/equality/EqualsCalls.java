package io.nearcache.internal.codec.key.equality;

import static io.nearcache.internal.codec.key.equality.EqualsFacts.unprovable;

import io.nearcache.internal.codec.key.equality.EqualsFacts.ClassOf;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Read;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Side;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Stop;
import io.nearcache.internal.codec.key.equality.EqualsFacts.TypeTest;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Vague;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Verdict;
import io.nearcache.internal.codec.key.equality.MethodCode.Reference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The methods whose meaning is known, so that their code is not followed. */
final class EqualsCalls {

    private EqualsCalls() {}

    /** Returns the result of a call, or {@code null} for another method. A receiver is the first argument. */
    static @Nullable Object result(Reference method, List<Object> arguments, EqualsFacts facts, Class<?> type) {
        if (arguments.size() == 3
                && arguments.get(0) == Vague.CASE_SENSITIVE
                && method.name().equals("equals")) {
            return bit(ofStrings(arguments.get(1), arguments.get(2), facts).isEqual());
        }
        if (arguments.isEmpty() || arguments.size() > 2) {
            return null;
        }
        Object first = arguments.get(0);
        return arguments.size() == 1
                ? unary(method, first, facts)
                : binary(method, first, arguments.get(1), facts, type);
    }

    private static @Nullable Object unary(Reference method, Object value, EqualsFacts facts) {
        if (method.name().equals("getClass") && method.descriptor().equals("()Ljava/lang/Class;")) {
            return classOf(value);
        }
        String name = method.owner() + "." + method.name();
        return switch (name) {
            case "org/hibernate/Hibernate.getClass",
                    "org/hibernate/Hibernate.getClassLazy",
                    "org/springframework/data/util/ProxyUtils.getUserClass",
                    "org/springframework/util/ClassUtils.getUserClass" -> classOf(value);
            case "org/hibernate/Hibernate.unproxy" -> value instanceof Side ? value : null;
            case "java/lang/Double.doubleToLongBits", "java/lang/Float.floatToIntBits" -> converted(value, name);
            case "java/lang/Long.longValue",
                    "java/lang/Integer.intValue",
                    "java/lang/Short.shortValue",
                    "java/lang/Byte.byteValue",
                    "java/lang/Character.charValue",
                    "java/lang/Boolean.booleanValue" -> {
                facts.requireNonNull(value);
                yield value instanceof Integer ? value : converted(value, name);
            }
            case "java/util/Objects.isNull" -> bit(facts.isNull(value));
            case "java/util/Objects.nonNull" -> bit(!facts.isNull(value));
            case "java/util/Objects.requireNonNull" -> {
                facts.requireNonNull(value);
                yield value;
            }
            default -> isBoxing(method) ? converted(value, name) : null;
        };
    }

    static boolean isBoxing(Reference method) {
        return isNumber(method.owner())
                && method.name().equals("valueOf")
                && method.descriptor().charAt(2) == ')';
    }

    private static boolean isNumber(String owner) {
        return owner.matches("java/lang/(Boolean|Byte|Character|Short|Integer|Long|Float|Double)");
    }

    private static Object classOf(Object value) {
        if (value instanceof Side side) {
            return new ClassOf(side);
        }
        if (value instanceof ClassOf) {
            return value;
        }
        throw unprovable();
    }

    private static Read converted(Object value, String conversion) {
        if (value instanceof Read read) {
            return new Read(read.side(), read.field(), read.conversion() + conversion);
        }
        throw unprovable();
    }

    private static @Nullable Object binary(
            Reference method, Object left, Object right, EqualsFacts facts, Class<?> type) {
        if (method.name().equals("equals") && method.descriptor().equals("(Ljava/lang/Object;)Z")) {
            if (left instanceof Side) {
                return null;
            }
            facts.requireNonNull(left);
            return bit(facts.areEqual(left, right, type));
        }
        if (isNumber(method.owner()) && method.name().equals("compare")) {
            return order(facts.between(left, right).isEqual());
        }
        return switch (method.owner() + "." + method.name()) {
            case "java/util/Objects.equals" -> bit(facts.areEqual(left, right, type));
            case "java/util/Objects.deepEquals",
                    "java/util/Arrays.equals",
                    "java/util/Arrays.deepEquals",
                    "org/springframework/util/ObjectUtils.nullSafeEquals" -> bit(facts.areDeeplyEqual(left, right));
            case "java/math/BigDecimal.compareTo" -> {
                facts.requireNonNull(left);
                facts.requireNonNull(right);
                Relation known = facts.between(left, right);
                yield Relation.isDecimal(((Read) left).field())
                        ? order(known.isEqual() || known == Relation.ALIKE)
                        : null;
            }
            case "org/apache/commons/lang3/StringUtils.equals" ->
                bit(ofStrings(left, right, facts).isEqual());
            case "java/lang/String.compareTo" -> {
                facts.requireNonNull(left);
                facts.requireNonNull(right);
                yield order(ofStrings(left, right, facts).isEqual());
            }
            case "java/lang/Class.isInstance" -> right == Side.OTHER ? isInstance(left, facts, type) : null;
            case "java/lang/Class.isAssignableFrom" ->
                right.equals(new ClassOf(Side.OTHER)) ? isInstance(left, facts, type) : null;
            case "java/lang/Class.cast" -> {
                Integer passes = right == Side.OTHER ? isInstance(left, facts, type) : null;
                if (passes != null && passes == 0) {
                    throw new Stop(Verdict.UNEQUAL);
                }
                yield passes == null ? null : right;
            }
            default -> null;
        };
    }

    private static @Nullable Integer isInstance(Object tested, EqualsFacts facts, Class<?> type) {
        // Two objects that are each an instance of the other's class are of one class.
        if (tested.equals(new ClassOf(Side.THIS))) {
            return bit(facts.passes(new TypeTest(type, true)));
        }
        return tested instanceof Class<?> named && named.isAssignableFrom(type)
                ? bit(facts.passes(new TypeTest(named, false)))
                : null;
    }

    /** Other sequences of characters can have the same text and be unequal. */
    private static Relation ofStrings(Object left, Object right, EqualsFacts facts) {
        if (left instanceof Read read && Relation.typeOf(read.field()) == String.class) {
            return facts.between(left, right);
        }
        throw unprovable();
    }

    static Integer bit(boolean value) {
        return value ? 1 : 0;
    }

    /** Returns the result of a three-way comparison, whose sign is unknown. */
    static Object order(boolean equal) {
        return equal ? (Object) 0 : Vague.NOT_ZERO;
    }
}
