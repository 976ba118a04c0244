package io.nearcache.jcache.internal;

import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Date;
import java.util.HashSet;
import java.util.Set;
import java.util.UUID;
import org.springframework.util.ClassUtils;

/** The hash codes that are the same in every JVM, as far as a class's fields can show. An enum's, for one, is not. */
final class StableHashes {

    private static final Set<Class<?>> STABLE =
            Set.of(String.class, UUID.class, BigInteger.class, BigDecimal.class, Date.class);

    private static final ClassValue<Boolean> IS_STABLE = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return !isJdk(type) && hasStableFields(type, new HashSet<>());
        }
    };

    private StableHashes() {}

    /** Returns a key's hash code, or zero if another JVM might get another. */
    static int of(Object key) {
        if (!IS_STABLE.get(key.getClass())) {
            return 0;
        }
        int hash = key.hashCode();
        // Entities often answer with the hash code of their class.
        return hash == key.getClass().hashCode() ? 0 : hash;
    }

    private static boolean hasStableFields(Class<?> type, Set<Class<?>> seen) {
        if (type == Object.class || type == Record.class || !seen.add(type)) {
            return true;
        }
        return !isJdk(type)
                && Arrays.stream(type.getDeclaredFields())
                        .filter(field -> !Modifier.isStatic(field.getModifiers()))
                        .allMatch(field -> isStable(field.getType(), seen))
                && hasStableFields(type.getSuperclass(), seen);
    }

    private static boolean isStable(Class<?> declared, Set<Class<?>> seen) {
        if (declared.isArray()) {
            return isStable(declared.getComponentType(), seen);
        }
        if (isJdk(declared)) {
            return ClassUtils.isPrimitiveOrWrapper(declared)
                    || STABLE.contains(declared)
                    || (declared.getPackageName().equals("java.time") && !declared.isEnum());
        }
        return Modifier.isFinal(declared.getModifiers()) && hasStableFields(declared, seen);
    }

    private static boolean isJdk(Class<?> type) {
        return type.getClassLoader() == null || type.getClassLoader() == ClassLoader.getPlatformClassLoader();
    }
}
