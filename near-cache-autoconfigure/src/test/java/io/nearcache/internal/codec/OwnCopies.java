package io.nearcache.internal.codec;

import java.io.IOException;
import java.io.InputStream;
import java.util.function.BiFunction;

/** Defines a class and those nested in it a second time, as the restart loader of Spring Boot's devtools does. */
final class OwnCopies extends ClassLoader {

    private final String prefix;
    private final BiFunction<String, byte[], byte[]> transformer;

    OwnCopies(Class<?> outer, BiFunction<String, byte[], byte[]> transformer) {
        super(outer.getClassLoader());
        this.prefix = outer.getName();
        this.transformer = transformer;
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null || !name.startsWith(prefix)) {
            return loaded != null ? loaded : super.loadClass(name, resolve);
        }
        try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
            if (in == null) {
                throw new ClassNotFoundException(name);
            }
            byte[] bytes = transformer.apply(name, in.readAllBytes());
            return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException failure) {
            throw new ClassNotFoundException(name, failure);
        }
    }
}
