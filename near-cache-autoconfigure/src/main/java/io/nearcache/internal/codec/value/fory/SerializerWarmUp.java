package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.PayloadFormat;
import io.nearcache.internal.codec.value.graph.AllowedClasses;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.LogFactory;
import org.springframework.core.ResolvableType;

/**
 * Has Fory compile the serializers of classes before their first values come. Fory shares that code between its instances,
 * so an engine that is then thrown away will do, and no class becomes allowed by this.
 */
public final class SerializerWarmUp {

    /** Each costs tens of milliseconds, and may never be needed. */
    private static final int MAX_CLASSES = 32;

    private static final int MAX_TYPES_VISITED = 1000;

    private SerializerWarmUp() {}

    /** Compiles for the classes that values of these types hold, the outermost first, for as long as that is wanted. */
    public static void run(Collection<ResolvableType> types, ClassLoader classLoader, BooleanSupplier wanted) {
        ForyEngine engine = null;
        for (Class<?> type : classesIn(types)) {
            if (!wanted.getAsBoolean()) {
                return;
            }
            try {
                if (engine == null) {
                    engine = new ForyEngine(
                            classLoader, new AllowedClasses(List.of()), new ValueClasses(), PayloadFormat.TREE, true);
                }
                engine.compile(type);
            } catch (RuntimeException | LinkageError e) {
                LogFactory.getLog(SerializerWarmUp.class).debug("No serializer was compiled for " + type, e);
                engine = null;
            }
        }
    }

    private static Set<Class<?>> classesIn(Collection<ResolvableType> types) {
        Set<Class<?>> found = new LinkedHashSet<>();
        Deque<ResolvableType> open = new ArrayDeque<>(types);
        for (int i = 0; i < MAX_TYPES_VISITED && !open.isEmpty() && found.size() < MAX_CLASSES; i++) {
            ResolvableType type = open.remove();
            try {
                open.addAll(
                        List.of(type.isArray() ? new ResolvableType[] {type.getComponentType()} : type.getGenerics()));
                Class<?> raw = type.toClass();
                if (isOwnData(raw) && found.add(raw)) {
                    Classes.storedFields(raw).forEach(field -> open.add(ResolvableType.forField(field)));
                }
            } catch (TypeNotPresentException | LinkageError optionalDependency) {
                // No value holds what cannot be loaded.
            }
        }
        return found;
    }

    private static boolean isOwnData(Class<?> type) {
        return !Modifier.isAbstract(type.getModifiers())
                && !type.isEnum()
                && !Classes.isJdk(type)
                && Classes.jdkBase(type) == (type.isRecord() ? Record.class : Object.class)
                && Classes.whyNotData(type) == null;
    }
}
