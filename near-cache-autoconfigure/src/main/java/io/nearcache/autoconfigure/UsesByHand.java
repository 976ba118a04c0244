package io.nearcache.autoconfigure;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.util.ClassUtils;

/** Finds the caches that code may fill or read by hand: the texts of each class that calls a cache for more than an evict. */
final class UsesByHand extends ClassVisitor {

    private static final Set<String> CACHES =
            Set.of("org/springframework/cache/Cache", "io/nearcache/NearCache", "javax/cache/Cache");

    private final Set<String> texts = new HashSet<>();
    private boolean usesEntries;

    private UsesByHand() {
        super(SpringAsmInfo.ASM_VERSION);
    }

    static Set<String> possibleNames(Set<Class<?>> types) {
        Set<String> names = new HashSet<>();
        for (Class<?> type : types) {
            UsesByHand uses = new UsesByHand();
            for (Class<?> each = type; each != null && each != Object.class; each = each.getSuperclass()) {
                uses.read(each);
            }
            if (uses.usesEntries) {
                names.addAll(uses.texts);
            }
        }
        return names;
    }

    private void read(Class<?> type) {
        try (InputStream file = type.getResourceAsStream(ClassUtils.getClassFileName(type))) {
            if (file != null) {
                new ClassReader(file).accept(this, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
            }
        } catch (IOException | IllegalArgumentException unreadable) {
            // At worst, a warning too many.
        }
    }

    @Override
    public MethodVisitor visitMethod(
            int access, String name, String descriptor, @Nullable String signature, String @Nullable [] exceptions) {
        return new MethodVisitor(api) {
            @Override
            public void visitLdcInsn(Object value) {
                if (value instanceof String text) {
                    texts.add(text);
                }
            }

            @Override
            public void visitMethodInsn(int opcode, String owner, String method, String type, boolean isInterface) {
                usesEntries |= CACHES.contains(owner) && method.matches("(?!getName)(get|put|retrieve).*");
            }
        };
    }
}
