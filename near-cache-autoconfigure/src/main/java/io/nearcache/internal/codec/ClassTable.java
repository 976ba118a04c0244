package io.nearcache.internal.codec;

import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** Writes and checks the part of a payload that lists its classes: a count, then a name and a shape for each. */
final class ClassTable {

    private final ClassLoader classLoader;
    private final AllowedClasses allowed;
    private final Map<String, Local> locals = new ConcurrentHashMap<>();

    ClassTable(ClassLoader classLoader, AllowedClasses allowed) {
        this.classLoader = classLoader;
        this.allowed = allowed;
    }

    /** @throws UnreadableException if the application's class loader would not find one of the classes again */
    void write(Set<Class<?>> classes, ByteWriter out) {
        Map<String, byte[]> shapes = new TreeMap<>();
        for (Class<?> type : classes) {
            while (type.isArray()) {
                type = type.getComponentType();
            }
            if (ClassShape.hasShape(type)) {
                shapes.put(type.getName(), admit(type).shape);
            }
        }
        out.varint(shapes.size());
        shapes.forEach((name, shape) -> out.text(name).bytes(shape));
    }

    /** @throws UnreadableException unless each class is allowed, and is here in the same shape */
    void check(ByteReader in) {
        for (int left = in.count(); left > 0; left--) {
            String name = in.text();
            if (!Arrays.equals(in.bytes(ClassShape.BYTES), local(name).shape)) {
                throw new UnreadableException("The entry was written by another version of " + name, null);
            }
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
        final byte[] shape;

        Local(Class<?> type) {
            this.type = type;
            this.shape = ClassShape.of(type);
        }
    }
}
