package io.nearcache.internal.codec;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** What one {@link KeyCodec} has learnt about the classes of the keys that it encoded. */
final class KeyClasses {

    private static final Field SIMPLE_KEY_PARAMS = simpleKeyParams();

    private final Map<Class<?>, Optional<KeyScalar<?>>> scalars = new ConcurrentHashMap<>();
    private final Map<Class<?>, Optional<String>> refusals = new ConcurrentHashMap<>();
    private final Map<Class<?>, List<Field>> fields = new ConcurrentHashMap<>();
    private final Map<String, Class<?>> rebuildable = new ConcurrentHashMap<>();

    static Object[] arguments(SimpleKey key) {
        return (Object[]) Objects.requireNonNull(ReflectionUtils.getField(SIMPLE_KEY_PARAMS, key));
    }

    static UncacheableException refuse(Class<?> type, String problem) {
        return new UncacheableException(
                "A key cannot hold " + type.getTypeName() + ": it " + problem
                        + ". Choose a key that is plain data, as in @Cacheable(key = \"#item.id\")",
                false,
                null);
    }

    @Nullable
    KeyScalar<?> scalar(Class<?> type) {
        KeyScalar<?> exact = KeyScalar.of(type);
        if (exact != null || !Classes.isJdk(type)) {
            return exact;
        }
        return scalars.computeIfAbsent(type, subclass -> Optional.ofNullable(KeyScalar.ofSubclass(subclass)))
                .orElse(null);
    }

    void requireData(Class<?> type) {
        Optional<String> refusal =
                refusals.computeIfAbsent(type, unknown -> Optional.ofNullable(Classes.whyNotData(unknown)));
        if (refusal.isPresent()) {
            throw refuse(type, refusal.get());
        }
    }

    boolean equalsAsSimpleKey(Class<?> type) {
        return type == SimpleKey.class || ownerOfEquals(type) == SimpleKey.class;
    }

    /** Returns the fields that make up a record or a plain class, in the order in which they are written. */
    List<Field> fields(Class<?> type) {
        List<Field> known = fields.get(type);
        if (known == null) {
            known = inspect(type);
            if (type.isRecord() && DirectRecords.includes(type)) {
                remember(type);
            }
            fields.put(type, known);
        }
        return known;
    }

    /** Notes an enum or a record that keys may be rebuilt from. Of two classes with one name, the first stays. */
    void remember(Class<?> type) {
        if (!rebuildable.containsKey(type.getName())) {
            rebuildable.putIfAbsent(type.getName(), type);
        }
    }

    @Nullable
    Class<?> rebuildable(String name) {
        return rebuildable.get(name);
    }

    private static List<Field> inspect(Class<?> type) {
        if (type.isAnonymousClass()) {
            throw refuse(type, "is an anonymous class, whose name changes from build to build");
        }
        if (!Classes.isStateless(Classes.jdkBase(type))) {
            throw refuse(type, "extends " + Classes.jdkBase(type).getName() + ", a JDK class with no stable form");
        }
        List<Field> fields = type.isRecord()
                ? Arrays.stream(type.getRecordComponents())
                        .map(component -> Objects.requireNonNull(ReflectionUtils.findField(type, component.getName())))
                        .toList()
                : Classes.storedFields(type);
        if (fields.isEmpty() && !Classes.instanceFields(type).isEmpty()) {
            throw refuse(type, "has only transient fields");
        }
        if (fields.isEmpty() && ownerOfEquals(type) == Object.class) {
            throw refuse(type, "has nothing but its identity");
        }
        if (!fields.stream().allMatch(Field::trySetAccessible)) {
            throw refuse(type, "is in a module that does not open its package");
        }
        return fields;
    }

    private static Class<?> ownerOfEquals(Class<?> type) {
        return ClassUtils.getMethod(type, "equals", Object.class).getDeclaringClass();
    }

    /** Spring has no accessor for the arguments. */
    private static Field simpleKeyParams() {
        Field field = Objects.requireNonNull(ReflectionUtils.findField(SimpleKey.class, null, Object[].class));
        ReflectionUtils.makeAccessible(field);
        return field;
    }
}
