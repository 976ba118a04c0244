package io.nearcache.autoconfigure;

import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ClassUtils;

/**
 * What a method's declaration tells of its keys.
 *
 * @param type their class or a supertype of it, so {@code Object} if nothing is known
 * @param parts the elements of a {@code SimpleKey} or a list, if they are known
 * @param constant the key itself, if it is a literal
 */
record DeclaredKey(
        Class<?> type,
        @Nullable List<DeclaredKey> parts,
        @Nullable Object constant) {

    static final DeclaredKey UNKNOWN = of(Object.class);

    private static final Set<Class<?>> SCALARS = Set.of(String.class, UUID.class, BigInteger.class, BigDecimal.class);

    static DeclaredKey of(Class<?> type) {
        return new DeclaredKey(ClassUtils.resolvePrimitiveIfNecessary(type), null, null);
    }

    static DeclaredKey ofArguments(List<DeclaredKey> parts) {
        return new DeclaredKey(SimpleKey.class, parts, null);
    }

    static DeclaredKey ofList(List<DeclaredKey> parts) {
        return new DeclaredKey(List.class, parts, null);
    }

    /** Returns false only if the codec gives no two such keys the same bytes, nulls aside. */
    boolean mayEqual(DeclaredKey other) {
        List<DeclaredKey> ours = parts;
        List<DeclaredKey> theirs = other.parts;
        if (ours != null && theirs != null) {
            return type == other.type
                    && ours.size() == theirs.size()
                    && IntStream.range(0, ours.size()).allMatch(i -> ours.get(i).mayEqual(theirs.get(i)));
        }
        if (constant != null && other.constant != null) {
            return constant.equals(other.constant);
        }
        return type.isAssignableFrom(other.type)
                || other.type.isAssignableFrom(type)
                || !(isClosed() || other.isClosed());
    }

    /** Tells whether it equals only its own class. Any other may have a subclass, or an {@code equals}, that does more. */
    private boolean isClosed() {
        return SCALARS.contains(type)
                || ClassUtils.isPrimitiveWrapper(type)
                || type.isEnum()
                || type == SimpleKey.class
                || (type.getPackageName().equals("java.time") && Modifier.isFinal(type.getModifiers()));
    }

    @Override
    public String toString() {
        if (parts == null) {
            return constant instanceof String text
                    ? "'" + text + "'"
                    : type.getSimpleName() + (constant == null ? "" : " " + constant);
        }
        return parts.stream()
                .map(DeclaredKey::toString)
                .collect(Collectors.joining(", ", type.getSimpleName() + "[", "]"));
    }
}
