package io.nearcache.internal.codec;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.util.ClassUtils;

/** Finds the records that may be direct keys: those whose {@code equals} compares exactly their components. */
final class DirectRecords {

    private static final ClassValue<Boolean> INCLUDED = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return !holdsContainer(type) && hasGeneratedEquals(type);
        }
    };

    private DirectRecords() {}

    static boolean includes(Class<?> recordType) {
        return INCLUDED.get(recordType);
    }

    private static boolean holdsContainer(Class<?> type) {
        for (RecordComponent component : type.getRecordComponents()) {
            Class<?> held = component.getType();
            if (held.isArray() || Collection.class.isAssignableFrom(held) || Map.class.isAssignableFrom(held)) {
                return true;
            }
        }
        return false;
    }

    /** Reflection cannot tell the compiler's method from a written one, but only the compiler calls ObjectMethods. */
    private static boolean hasGeneratedEquals(Class<?> type) {
        List<String> bootstraps = new ArrayList<>();
        MethodVisitor body = new MethodVisitor(SpringAsmInfo.ASM_VERSION) {
            @Override
            public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
                bootstraps.add(bootstrap.getOwner());
            }
        };
        ClassVisitor methods = new ClassVisitor(SpringAsmInfo.ASM_VERSION) {
            @Override
            public @Nullable MethodVisitor visitMethod(
                    int access, String name, String descriptor, String signature, String[] exceptions) {
                return name.equals("equals") ? body : null;
            }
        };
        try (InputStream classFile = type.getResourceAsStream(ClassUtils.getClassFileName(type))) {
            if (classFile != null) {
                new ClassReader(classFile).accept(methods, ClassReader.SKIP_DEBUG);
            }
        } catch (IOException | IllegalArgumentException unreadable) {
            return false;
        }
        return bootstraps.contains("java/lang/runtime/ObjectMethods");
    }
}
