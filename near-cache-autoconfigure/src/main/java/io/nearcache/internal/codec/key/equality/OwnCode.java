package io.nearcache.internal.codec.key.equality;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.key.equality.MethodCode.Instruction;
import io.nearcache.internal.codec.key.equality.MethodCode.Reference;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.Opcodes;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** The instructions of a method and of the helpers that it calls, in no order. A call that was not followed stays among them. */
public final class OwnCode {

    private static final int MAX_METHODS = 50;

    /** An instruction, the code that it is in, and whether it finds {@code this} on top of the stack. */
    record Step(MethodCode code, int opcode, Object operand, boolean onThis) {

        boolean isCall() {
            return opcode >= Opcodes.INVOKEVIRTUAL && opcode <= Opcodes.INVOKEDYNAMIC;
        }

        Reference reference() {
            return (Reference) operand;
        }

        @Nullable
        Field field() {
            Class<?> owner = code.load(reference().owner());
            return owner == null
                    ? null
                    : ReflectionUtils.findField(owner, reference().name());
        }
    }

    private final Class<?> type;
    private final boolean comparing;
    private final Set<Method> followed = new HashSet<>();
    private final List<Step> steps = new ArrayList<>();

    private OwnCode(Class<?> type, boolean comparing) {
        this.type = type;
        this.comparing = comparing;
    }

    /** Follows static methods, and those that are certainly called on this object. There are no steps if it cannot be read. */
    static OwnCode of(Class<?> type, Method method) {
        OwnCode code = new OwnCode(type, false);
        code.follow(method);
        return code;
    }

    /** Follows the methods that may be handed the other object, so the calls of accessors stay. */
    public static OwnCode ofEquals(Class<?> type) {
        OwnCode code = new OwnCode(type, true);
        code.follow(ClassUtils.getMethod(type, "equals", Object.class));
        return code;
    }

    List<Step> steps() {
        return steps;
    }

    public List<Reference> references() {
        return steps.stream()
                .map(Step::operand)
                .filter(Reference.class::isInstance)
                .map(Reference.class::cast)
                .toList();
    }

    private boolean follow(Method method) {
        if (followed.contains(method)) {
            return true;
        }
        if (followed.size() == MAX_METHODS || Classes.isJdk(method.getDeclaringClass())) {
            return false;
        }
        MethodCode code = MethodCode.of(method);
        List<Instruction> instructions = code.instructions();
        if (instructions.isEmpty()) {
            return false;
        }
        followed.add(method);
        for (int i = 0; i < instructions.size(); i++) {
            Step step = new Step(code, code.at(i).opcode(), code.at(i).operand(), code.takesThis(i));
            Method helper = step.isCall() ? helper(step) : null;
            if (helper == null || !follow(helper)) {
                steps.add(step);
            }
        }
        return true;
    }

    private @Nullable Method helper(Step call) {
        Reference called = call.reference();
        Class<?> owner = call.code().load(called.owner());
        Method named = owner == null ? null : called.in(owner);
        if (owner == null || named == null || call.opcode() == Opcodes.INVOKESTATIC) {
            return named;
        }
        if (!owner.isAssignableFrom(type)
                || !(comparing ? !called.takesNothing() : (called.takesNothing() && call.onThis()))) {
            return null;
        }
        if (call.opcode() == Opcodes.INVOKESPECIAL || Modifier.isPrivate(named.getModifiers())) {
            return named;
        }
        Method method = called.in(type);
        return method != null && overrides(method, named) ? method : null;
    }

    /** A method of another package hides one that is private to its package, and does not override it. */
    static boolean overrides(Method method, Method named) {
        return Modifier.isPublic(named.getModifiers())
                || Modifier.isProtected(named.getModifiers())
                || named.getDeclaringClass()
                        .getPackageName()
                        .equals(method.getDeclaringClass().getPackageName());
    }
}
