package io.nearcache.internal.codec.key.equality;

import static io.nearcache.internal.codec.key.equality.EqualsFacts.unprovable;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.key.KeyClasses;
import io.nearcache.internal.codec.key.KeyField;
import io.nearcache.internal.codec.key.KeyField.Comparison;
import io.nearcache.internal.codec.key.equality.EqualsProof.Result;
import io.nearcache.internal.codec.key.equality.MethodCode.Reference;
import io.nearcache.internal.codec.key.equality.OwnCode.Step;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.Opcodes;

/**
 * A <em>family</em> is the class that an {@code equals} tests for. Objects of all its subclasses can be equal, so their form may name
 * only what the family declares. Where that is an abstract accessor, as in AutoValue's classes, a field takes the accessor's name.
 */
public final class Families {

    private Families() {}

    /** Returns the compared members as every class of the family names them, given the overridable methods that were called. */
    static List<KeyField> named(Class<?> type, Class<?> family, List<KeyField> fields, Set<Method> dispatched) {
        Map<Member, Method> accessors = new HashMap<>();
        for (Method method : dispatched) {
            Reference called = Reference.to(method);
            if (!isOf(family, method) && (called.in(family) != null || called.in(Object.class) != null)) {
                Member member = fields.stream().anyMatch(field -> field.member().equals(method))
                        ? method
                        : Accessors.fieldOf(type, method);
                if (!isLeftOpen(family, method)
                        || member == null
                        || isOf(family, member)
                        || accessors.put(member, method) != null) {
                    throw unprovable();
                }
            }
        }
        List<KeyField> named = new ArrayList<>();
        for (KeyField field : fields) {
            Method accessor = accessors.remove(field.member());
            if (accessor == null && !isOf(family, field.member())) {
                throw unprovable();
            }
            named.add(accessor == null ? field : field.namedAfter(accessor));
        }
        if (!accessors.isEmpty()) {
            throw unprovable();
        }
        return named;
    }

    /** Puts fields alone in the order of their class. With an accessor, that order could differ within the family. */
    static List<KeyField> inOrder(Class<?> type, List<KeyField> fields) {
        List<? extends Member> order = KeyClasses.fieldsInOrder(type);
        boolean byName = fields.stream().anyMatch(field -> field.name().endsWith("()"));
        Comparator<KeyField> comparator = byName
                ? Comparator.comparing(KeyField::name)
                        .thenComparing(field -> field.member().toString())
                : Comparator.comparing(field -> order.indexOf(field.member()));
        return fields.stream().sorted(comparator).toList();
    }

    /**
     * Returns the form that the proven classes of its family would have, for a class whose own {@code equals} is unproven and calls
     * the accessors of an abstract type. It serves only to evict, so a wrong guess costs a miss.
     */
    public static @Nullable Result guess(Class<?> type) {
        List<Step> steps = OwnCode.ofEquals(type).steps();
        for (Step test : steps) {
            Class<?> family = test.opcode() == Opcodes.INSTANCEOF ? test.code().load((String) test.operand()) : null;
            if (family != null && family.isAssignableFrom(type) && isOpen(family)) {
                List<KeyField> fields = steps.stream()
                        .map(step -> memberOf(type, family, step))
                        .filter(Objects::nonNull)
                        .filter(member -> !StoredHashes.isHash(member))
                        .distinct()
                        .map(member -> KeyField.of(member, comparison(member, steps), true))
                        .toList();
                if (fields.stream().anyMatch(field -> field.member() instanceof Method)) {
                    return new Result(family, false, inOrder(type, fields));
                }
            }
        }
        return null;
    }

    private static @Nullable Member memberOf(Class<?> type, Class<?> family, Step step) {
        if (step.opcode() == Opcodes.GETFIELD) {
            Field field = step.field();
            return field != null && isOf(family, field) ? field : null;
        }
        Class<?> owner = step.isCall() ? step.code().load(step.reference().owner()) : null;
        if (owner == null
                || Classes.isJdk(owner)
                || !owner.isAssignableFrom(type)
                || step.reference().in(family) == null) {
            return null;
        }
        Method method = step.reference().in(type);
        if (method == null || !Accessors.isAccessor(type, method) || Classes.isJdk(method.getDeclaringClass())) {
            return null;
        }
        if (isLeftOpen(family, method)) {
            return method;
        }
        Field field = Accessors.fieldOf(family, method);
        return field == null && Accessors.mayBePure(family, method) ? method : field;
    }

    private static Comparison comparison(Member member, List<Step> steps) {
        boolean numeric = steps.stream()
                .anyMatch(step -> Relation.isDecimal(member)
                        ? step.isCall() && step.reference().name().equals("compareTo")
                        : Relation.isFloat(member) && step.opcode() >= Opcodes.FCMPL && step.opcode() <= Opcodes.DCMPG);
        return numeric ? Comparison.NUMERIC : Comparison.ELEMENTS;
    }

    private static boolean isOf(Class<?> family, Member member) {
        return member.getDeclaringClass().isAssignableFrom(family);
    }

    /** The JDK has implementations of its own types and of annotations, of which nothing is known. */
    private static boolean isOpen(Class<?> family) {
        return Modifier.isAbstract(family.getModifiers()) && !Classes.isJdk(family) && !family.isAnnotation();
    }

    private static boolean isLeftOpen(Class<?> family, Method method) {
        Method declared = Reference.to(method).in(family);
        return declared != null
                && Modifier.isAbstract(declared.getModifiers())
                && isOpen(family)
                && Accessors.isAccessor(family, declared);
    }
}
