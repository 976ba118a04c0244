package io.nearcache.internal.codec.key.equality;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.Label;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.Opcodes;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.asm.Type;
import org.springframework.util.ClassUtils;

/** The instructions of one method, from its class file. There are none if the file cannot be read. */
public final class MethodCode extends MethodVisitor {

    /** An opcode and its operand: a number, a label, a type, a {@link Reference} or a constant. */
    record Instruction(int opcode, Object operand) {}

    /** A field or method, with the internal name of its class. */
    public record Reference(String owner, String name, String descriptor) {

        static Reference to(Method method) {
            return new Reference(
                    Type.getInternalName(method.getDeclaringClass()),
                    method.getName(),
                    Type.getMethodDescriptor(method));
        }

        boolean takesNothing() {
            return descriptor.startsWith("()");
        }

        /** Returns the method that a class or an interface has for this name and descriptor, declared or inherited. */
        @Nullable
        Method in(Class<?> type) {
            return Stream.concat(
                            Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
                                    .flatMap(declaring -> Arrays.stream(declaring.getDeclaredMethods())),
                            Arrays.stream(type.getMethods()))
                    .filter(method -> method.getName().equals(name)
                            && Type.getMethodDescriptor(method).equals(descriptor))
                    .findFirst()
                    .orElse(null);
        }
    }

    private final Class<?> owner;
    private final @Nullable Executable source;
    private final List<Instruction> instructions = new ArrayList<>();
    private final Map<Label, Integer> labels = new HashMap<>();
    private boolean catches;

    /** Takes the class whose loader knows the names in it, and the method, unless the code is made up. */
    MethodCode(Class<?> owner, @Nullable Executable source) {
        super(SpringAsmInfo.ASM_VERSION);
        this.owner = owner;
        this.source = source;
    }

    public static MethodCode ofEquals(Class<?> type) {
        return of(ClassUtils.getMethod(type, "equals", Object.class));
    }

    static MethodCode of(Executable source) {
        Class<?> owner = source.getDeclaringClass();
        MethodCode code = new MethodCode(owner, source);
        String wanted = source instanceof Method method
                ? method.getName() + Type.getMethodDescriptor(method)
                : "<init>" + Type.getConstructorDescriptor((Constructor<?>) source);
        ClassVisitor methods = new ClassVisitor(SpringAsmInfo.ASM_VERSION) {
            @Override
            public @Nullable MethodVisitor visitMethod(
                    int access, String name, String descriptor, String signature, String[] exceptions) {
                return wanted.equals(name + descriptor) ? code : null;
            }
        };
        try (InputStream classFile = owner.getResourceAsStream(ClassUtils.getClassFileName(owner))) {
            if (classFile != null) {
                new ClassReader(classFile).accept(methods, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
            }
            return code;
        } catch (IOException | IllegalArgumentException unreadable) {
            return new MethodCode(owner, source);
        }
    }

    Class<?> owner() {
        return owner;
    }

    @Nullable
    Executable source() {
        return source;
    }

    List<Instruction> instructions() {
        return instructions;
    }

    /** Returns the class with this internal name, or {@code null} if it is absent. */
    @Nullable
    Class<?> load(String name) {
        try {
            return Class.forName(name.replace('/', '.'), false, owner.getClassLoader());
        } catch (ClassNotFoundException absent) {
            return null;
        }
    }

    /** Tells whether an instruction can only be reached from the one before it. */
    boolean isInLine(int position) {
        return position > 0 && !labels.containsValue(position);
    }

    /** Tells whether an instruction finds {@code this} on top of the stack. */
    boolean takesThis(int position) {
        return source != null
                && !Modifier.isStatic(source.getModifiers())
                && isInLine(position)
                && at(position - 1).equals(new Instruction(Opcodes.ALOAD, 0));
    }

    /** Tells whether the code is there, and goes only where its jumps lead. */
    boolean isFollowable() {
        return !instructions.isEmpty() && !catches;
    }

    Instruction at(int position) {
        return instructions.get(position);
    }

    int position(Object label) {
        return Objects.requireNonNull(labels.get((Label) label));
    }

    /** Returns the fields and methods that it uses, bootstrap methods included. */
    public List<Reference> references() {
        return instructions.stream()
                .map(Instruction::operand)
                .filter(Reference.class::isInstance)
                .map(Reference.class::cast)
                .toList();
    }

    private void add(int opcode, Object operand) {
        instructions.add(new Instruction(opcode, operand));
    }

    @Override
    public void visitLabel(Label label) {
        labels.put(label, instructions.size());
    }

    @Override
    public void visitTryCatchBlock(Label start, Label end, Label handler, String type) {
        catches = true;
    }

    @Override
    public void visitInsn(int opcode) {
        add(opcode, 0);
    }

    @Override
    public void visitIntInsn(int opcode, int operand) {
        add(opcode, operand);
    }

    @Override
    public void visitVarInsn(int opcode, int index) {
        add(opcode, index);
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
        add(opcode, type);
    }

    @Override
    public void visitFieldInsn(int opcode, String type, String name, String descriptor) {
        add(opcode, new Reference(type, name, descriptor));
    }

    @Override
    public void visitMethodInsn(int opcode, String type, String name, String descriptor, boolean isInterface) {
        add(opcode, new Reference(type, name, descriptor));
    }

    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        add(Opcodes.INVOKEDYNAMIC, new Reference(bootstrap.getOwner(), bootstrap.getName(), descriptor));
    }

    @Override
    public void visitJumpInsn(int opcode, Label label) {
        add(opcode, label);
    }

    @Override
    public void visitLdcInsn(Object value) {
        add(Opcodes.LDC, value);
    }

    @Override
    public void visitIincInsn(int index, int increment) {
        add(Opcodes.IINC, index);
    }

    @Override
    public void visitTableSwitchInsn(int min, int max, Label otherwise, Label... cases) {
        add(Opcodes.TABLESWITCH, 0);
    }

    @Override
    public void visitLookupSwitchInsn(Label otherwise, int[] keys, Label[] cases) {
        add(Opcodes.LOOKUPSWITCH, 0);
    }

    @Override
    public void visitMultiANewArrayInsn(String descriptor, int dimensions) {
        add(Opcodes.MULTIANEWARRAY, 0);
    }
}
