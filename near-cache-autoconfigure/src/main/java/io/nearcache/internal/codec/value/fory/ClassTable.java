package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.ByteWriter;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.value.graph.AllowedClasses;
import io.nearcache.internal.codec.value.graph.ClassShape;
import io.nearcache.internal.codec.value.graph.CopyTraits;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.fory.Fory;

/** Writes and checks the part of a payload that lists its classes: a count, then a name and a shape for each. */
final class ClassTable {

    private final ClassLoader classLoader;
    private final AllowedClasses allowed;
    private final Map<String, Local> locals = new ConcurrentHashMap<>();
    private volatile boolean shadowed;

    ClassTable(ClassLoader classLoader, AllowedClasses allowed) {
        this.classLoader = classLoader;
        this.allowed = allowed;
    }

    /** @throws UnreadableException if the application's class loader would not find one of the classes again */
    void write(Set<Class<?>> classes, ByteWriter out, boolean exact) {
        Map<String, byte[]> shapes = new TreeMap<>();
        for (Class<?> type : classes) {
            while (type.isArray()) {
                type = type.getComponentType();
            }
            if (ClassShape.hasShape(type)) {
                shapes.put(type.getName(), admit(type).shape(exact));
            }
        }
        out.varint(shapes.size());
        shapes.forEach((name, shape) -> out.text(name).bytes(shape));
    }

    /** @throws UnreadableException unless each class is allowed, and is here in the same shape */
    void check(ByteReader in, boolean exact) {
        for (int left = in.count(); left > 0; left--) {
            String name = in.text();
            byte[] shape = local(name).shape(exact);
            if (!Arrays.equals(in.bytes(shape.length), shape)) {
                throw new UnreadableException("The entry was written by another version of " + name, null);
            }
        }
    }

    /**
     * Tells whether a class has been met that Fory's generated code would take another for. That code looks a class that is not
     * public up by name, in Fory's own loader first, and with Spring Boot's devtools that loader has its own copy.
     */
    boolean hasShadowedClass() {
        return shadowed;
    }

    private static boolean isShadowed(Class<?> type) {
        ClassLoader forys = Fory.class.getClassLoader();
        try {
            return type.getClassLoader() != forys && Class.forName(type.getName(), false, forys) != type;
        } catch (ClassNotFoundException | LinkageError onlyTheApplicationHasIt) {
            return false;
        }
    }

    void clear() {
        locals.clear();
    }

    private Local admit(Class<?> type) {
        allowed.admit(type.getName());
        Local local = local(type.getName());
        if (local.type != type) {
            throw new UnreadableException(
                    "The application's class loader has another class named " + type.getName() + ". Cache a DTO", null);
        }
        return local;
    }

    private Local local(String name) {
        Local local = locals.get(name);
        if (local == null) {
            allowed.require(name);
            local = new Local(load(name));
            if (isShadowed(local.type)) {
                shadowed = true;
            }
            locals.put(name, local);
        }
        return local;
    }

    private Class<?> load(String name) {
        try {
            return Class.forName(name, false, classLoader);
        } catch (ClassNotFoundException missing) {
            throw new UnreadableException(
                    "The application's class loader has no class " + AllowedClasses.printable(name), null);
        }
    }

    private static final class Local {

        final Class<?> type;
        private final byte[] shape;
        private final byte[] exactShape;

        Local(Class<?> type) {
            this.type = type;
            this.shape = ClassShape.of(type);
            this.exactShape = new ByteWriter()
                    .bytes(shape)
                    .varint(CopyTraits.of(type).exactLayout())
                    .from(0);
        }

        byte[] shape(boolean exact) {
            return exact ? exactShape : shape;
        }
    }
}
