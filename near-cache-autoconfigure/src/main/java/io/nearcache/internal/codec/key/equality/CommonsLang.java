package io.nearcache.internal.codec.key.equality;

import static io.nearcache.internal.codec.key.equality.EqualsFacts.unprovable;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Names;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Side;
import io.nearcache.internal.codec.key.equality.EqualsFacts.Tally;
import io.nearcache.internal.codec.key.equality.MethodCode.Reference;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.springframework.asm.Label;
import org.springframework.asm.Opcodes;
import org.springframework.asm.Type;

/** What the {@code EqualsBuilder} of commons-lang 2 and 3 does. */
final class CommonsLang {

    private static final String OBJECTS = "(Ljava/lang/Object;Ljava/lang/Object;)";

    private CommonsLang() {}

    static boolean isBuilder(String name) {
        return name.matches("org/apache/commons/lang3?/builder/EqualsBuilder");
    }

    /** A version that treats decimals apart does not compare a field by its {@code equals}. */
    static void requireUsual(Class<?> builder) {
        Method append = new Reference("", "append", OBJECTS + Type.getDescriptor(builder)).in(builder);
        if (append == null
                || MethodCode.of(append).references().stream()
                        .anyMatch(used -> used.owner().equals("java/math/BigDecimal"))) {
            throw unprovable();
        }
    }

    /** Returns what a builder has become after a call. */
    static Tally tally(Reference method, Tally before, List<Object> arguments, EqualsFacts facts) {
        if (method.name().equals("append") && arguments.size() == 3) {
            return new Tally(before.equal() && facts.areDeeplyEqual(arguments.get(1), arguments.get(2)));
        }
        if (method.name().equals("appendSuper") && arguments.get(1) instanceof Integer equal) {
            return new Tally(before.equal() && equal != 0);
        }
        throw unprovable();
    }

    /** Returns code that does what a call of {@code reflectionEquals} does for this class, with the two objects as its arguments. */
    static MethodCode reflectionEquals(Class<?> type, Class<?> builder, List<Object> arguments) {
        requireUsual(builder);
        Object option = arguments.size() == 3 ? arguments.get(2) : 0;
        if (arguments.size() > 3
                || !Set.copyOf(arguments.subList(0, 2)).equals(Set.of(Side.THIS, Side.OTHER))
                || !(option instanceof Integer || option instanceof Names)
                || !Classes.isStateless(Classes.jdkBase(type))) {
            throw unprovable();
        }
        List<Field> fields = (option.equals(1) ? Classes.instanceFields(type) : Classes.storedFields(type))
                .stream()
                        .filter(field -> !field.getName().contains("$") && !isExcluded(field, builder))
                        .filter(field -> !(option instanceof Names excluded
                                && excluded.names().contains(field.getName())))
                        .toList();
        if (equalsParent(type, fields)) {
            throw unprovable();
        }
        return comparing(type, fields);
    }

    private static boolean isExcluded(Field field, Class<?> builder) {
        return Arrays.stream(field.getAnnotations())
                .anyMatch(annotation ->
                        annotation.annotationType().getName().equals(builder.getPackageName() + ".EqualsExclude"));
    }

    /** A subclass that adds no field equals its parent and not its siblings, which no bytes can say. */
    private static boolean equalsParent(Class<?> type, List<Field> fields) {
        Class<?> parent = type.getSuperclass();
        if (Classes.isJdk(parent)
                || !fields.stream().allMatch(field -> field.getDeclaringClass().isAssignableFrom(parent))) {
            return false;
        }
        return !Modifier.isAbstract(parent.getModifiers()) || equalsParent(parent, fields);
    }

    private static MethodCode comparing(Class<?> type, List<Field> fields) {
        MethodCode code = new MethodCode(type, null);
        Label unequal = new Label();
        for (int side = 0; side < 2; side++) {
            code.visitVarInsn(Opcodes.ALOAD, side);
            code.visitMethodInsn(Opcodes.INVOKEVIRTUAL, "java/lang/Object", "getClass", "()Ljava/lang/Class;", false);
        }
        code.visitJumpInsn(Opcodes.IF_ACMPNE, unequal);
        for (Field field : fields) {
            for (int side = 0; side < 2; side++) {
                code.visitVarInsn(Opcodes.ALOAD, side);
                code.visitFieldInsn(
                        Opcodes.GETFIELD, Type.getInternalName(field.getDeclaringClass()), field.getName(), "");
            }
            code.visitMethodInsn(Opcodes.INVOKESTATIC, "java/util/Objects", "deepEquals", OBJECTS + "Z", false);
            code.visitJumpInsn(Opcodes.IFEQ, unequal);
        }
        code.visitInsn(Opcodes.ICONST_1);
        code.visitInsn(Opcodes.IRETURN);
        code.visitLabel(unequal);
        code.visitInsn(Opcodes.ICONST_0);
        code.visitInsn(Opcodes.IRETURN);
        return code;
    }
}
