package io.nearcache.internal.codec.key.equality;

import io.nearcache.internal.codec.key.KeyField;
import io.nearcache.internal.codec.key.KeyField.Comparison;
import io.nearcache.internal.codec.key.equality.MethodCode.Reference;
import io.nearcache.internal.codec.key.equality.OwnCode.Step;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.asm.Opcodes;

/**
 * An {@code equals} may compare hash codes first, to be quick. They may differ between JVMs, so they cannot stand in a key. But one
 * that is computed from the compared fields alone tells nothing more than they do, and can be left out.
 */
public final class StoredHashes {

    private static final Set<String> HASHING =
            Set.of("hashCode", "hash", "deepHashCode", "doubleToLongBits", "floatToIntBits");

    private final Class<?> type;
    private final List<KeyField> compared;
    private final Set<Member> seen = new HashSet<>();

    private StoredHashes(Class<?> type, List<KeyField> compared) {
        this.type = type;
        this.compared = compared;
    }

    /** Tells whether this is {@code hashCode()}, or a field that seems to keep a hash code. */
    public static boolean isHash(Member member) {
        return member instanceof Field field
                ? field.getType() == int.class && isNamedForHash(field)
                : member.getName().equals("hashCode");
    }

    /** Leaves out each hash code that two objects with equal values of the rest have in common, once both have computed it. */
    static List<KeyField> without(Class<?> type, List<KeyField> compared) {
        return compared.stream()
                .filter(field -> !isHash(field.member()) || !new StoredHashes(type, compared).follows(field.member()))
                .toList();
    }

    private static boolean isNamedForHash(Field field) {
        return field.getName().toLowerCase(Locale.ROOT).contains("hash");
    }

    private boolean follows(Member member) {
        if (!seen.add(member)) {
            return true;
        }
        if (member instanceof Method method) {
            List<Step> steps = OwnCode.of(type, method).steps();
            return !steps.isEmpty() && steps.stream().allMatch(this::follows);
        }
        Field field = (Field) member;
        if (!isHash(field)
                && compared.stream()
                        .anyMatch(one -> one.member().equals(field) && one.comparison() != Comparison.NUMERIC)) {
            return Modifier.isFinal(field.getModifiers());
        }
        Class<?> owner = field.getDeclaringClass();
        return isNamedForHash(field)
                && Modifier.isPrivate(field.getModifiers())
                && Stream.<Executable>concat(
                                Arrays.stream(owner.getDeclaredConstructors()),
                                Arrays.stream(owner.getDeclaredMethods()))
                        .allMatch(writer -> writesWhatFollows(writer, field));
    }

    private boolean follows(Step step) {
        if (step.isCall()) {
            // A call on the object itself is left only where it leads to the JDK's hash code, or to none that can be
            // read.
            return (HASHING.contains(step.reference().name()) || EqualsCalls.isBoxing(step.reference()))
                    && !step.onThis();
        }
        if (step.opcode() == Opcodes.GETFIELD) {
            Field field = step.field();
            return field != null && step.onThis() && follows(field);
        }
        return step.opcode() != Opcodes.GETSTATIC;
    }

    /** The field may be set in {@code hashCode()}, or to what another method of the object has just returned. */
    private boolean writesWhatFollows(Executable writer, Field field) {
        MethodCode code = MethodCode.of(writer);
        boolean isHashCode = isHash(writer) && writer.getParameterCount() == 0;
        for (int i = 0; i < code.instructions().size(); i++) {
            if (code.at(i).opcode() == Opcodes.PUTFIELD
                    && ((Reference) code.at(i).operand()).name().equals(field.getName())
                    && !(isHashCode ? follows(writer) : storesResult(code, i))) {
                return false;
            }
        }
        return true;
    }

    private boolean storesResult(MethodCode code, int store) {
        if (!code.isInLine(store)
                || !code.takesThis(store - 1)
                || !(code.at(store - 1).operand() instanceof Reference called)) {
            return false;
        }
        Method named = called.takesNothing() ? called.in(code.owner()) : null;
        return named != null && Accessors.isAccessor(type, named) && follows(named);
    }
}
