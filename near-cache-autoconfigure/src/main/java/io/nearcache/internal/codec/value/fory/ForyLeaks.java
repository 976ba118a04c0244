package io.nearcache.internal.codec.value.fory;

import java.lang.reflect.Field;
import java.util.Map;
import org.apache.commons.logging.LogFactory;
import org.apache.fory.collection.MultiKeyWeakMap;
import org.apache.fory.util.function.Functions;

/** Keeps Fory's static state from holding the application's class loader after a restart or a redeploy. */
final class ForyLeaks {

    private ForyLeaks() {}

    /** Fory starts one daemon thread for the life of the JVM, which inherits the context class loader of its first user. */
    static void startCleanerThread() {
        ClassLoader callers = ForyEngine.swapContextLoader(MultiKeyWeakMap.class.getClassLoader());
        try {
            new MultiKeyWeakMap<>().get(new Object[] {Object.class});
        } finally {
            ForyEngine.swapContextLoader(callers);
        }
    }

    /**
     * Fory caches the accessors of records in a map that drops an entry once all its keys are gone, and one of the keys is
     * {@code Object.class}. This removes the accessors of one loader's records. Fory makes them again if it needs them.
     */
    static void release(ClassLoader loader) {
        if (loader == Functions.class.getClassLoader()) {
            return;
        }
        try {
            Object cache = open(Functions.class, "weakCache").get(null);
            if (open(MultiKeyWeakMap.class, "map").get(cache) instanceof Map<?, ?> accessors) {
                accessors.values().removeIf(accessor -> accessor.getClass().getClassLoader() == loader);
            }
        } catch (ReflectiveOperationException | RuntimeException otherFory) {
            LogFactory.getLog(ForyLeaks.class).debug("Fory's cache of record accessors was not cleared", otherFory);
        }
    }

    private static Field open(Class<?> owner, String name) throws NoSuchFieldException {
        Field field = owner.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }
}
