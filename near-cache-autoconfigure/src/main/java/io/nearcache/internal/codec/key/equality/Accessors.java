package io.nearcache.internal.codec.key.equality;

import io.nearcache.internal.codec.key.equality.MethodCode.Reference;
import io.nearcache.internal.codec.key.equality.OwnCode.Step;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.Opcodes;

/** Tells the methods whose result can stand in a key, since it follows from the object's fields alone. */
final class Accessors {

    private static final Pattern PURE_CALLS = Pattern.compile(String.join(
            "|",
            "java/util/Optional\\.(of|ofNullable|empty|isPresent|isEmpty|orElse)",
            "java/util/Collections\\.(unmodifiable|empty)(List|Set|Map)",
            "java/util/(List|Set|Map)\\.(copyOf|isEmpty)",
            "java/util/Objects\\.(requireNonNull|requireNonNullElse)",
            "java/lang/(Boolean|Byte|Character|Short|Integer|Long|Float|Double)\\.(valueOf|[a-z]+Value)",
            "java/lang/String\\.(trim|strip|isEmpty)",
            "java/math/BigDecimal\\.stripTrailingZeros",
            "\\[.*\\.clone"));

    private Accessors() {}

    /** Tells whether reflection can call a method on an object of this class for a value. */
    static boolean isAccessor(Class<?> type, Method method) {
        return method.getParameterCount() == 0
                && method.getReturnType() != void.class
                && !Modifier.isStatic(method.getModifiers())
                && (Modifier.isPrivate(method.getModifiers())
                        || method.equals(Reference.to(method).in(type)));
    }

    /** Returns the field that a method returns as it is, also through a bridge or another getter. */
    static @Nullable Field fieldOf(Class<?> type, Method accessor) {
        List<Step> rest = OwnCode.of(type, accessor).steps().stream()
                .filter(step ->
                        !(step.opcode() == Opcodes.ALOAD && step.operand().equals(0)))
                .filter(step -> step.opcode() < Opcodes.IRETURN || step.opcode() > Opcodes.ARETURN)
                .toList();
        return rest.size() == 1 && rest.get(0).opcode() == Opcodes.GETFIELD
                ? rest.get(0).field()
                : null;
    }

    /** Tells whether a method changes nothing, and reads nothing but fields and constants. */
    static boolean isPure(Class<?> type, Method accessor) {
        List<Step> steps = OwnCode.of(type, accessor).steps();
        return !steps.isEmpty() && steps.stream().allMatch(Accessors::isPure);
    }

    /** Tells whether that depends only on how a subclass implements the abstract methods of a class. */
    static boolean mayBePure(Class<?> type, Method accessor) {
        List<Step> steps = OwnCode.of(type, accessor).steps();
        return !steps.isEmpty() && steps.stream().allMatch(step -> isPure(step) || (step.isCall() && step.onThis()));
    }

    private static boolean isPure(Step step) {
        if (step.isCall()) {
            return PURE_CALLS
                    .matcher(step.reference().owner() + "." + step.reference().name())
                    .matches();
        }
        if (step.opcode() == Opcodes.GETFIELD || step.opcode() == Opcodes.GETSTATIC) {
            Field field = step.field();
            return field != null
                    && (step.opcode() == Opcodes.GETFIELD ? !StoredHashes.isHash(field) : field.isEnumConstant());
        }
        return step.opcode() != Opcodes.PUTFIELD
                && step.opcode() != Opcodes.PUTSTATIC
                && step.opcode() != Opcodes.NEW
                && (step.opcode() < Opcodes.IASTORE || step.opcode() > Opcodes.SASTORE);
    }
}
