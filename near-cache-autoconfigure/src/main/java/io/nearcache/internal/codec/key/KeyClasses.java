package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** What one {@link KeyCodec} has learnt about the classes of the keys that it encoded. */
public final class KeyClasses {

    private static final Field SIMPLE_KEY_PARAMS = simpleKeyParams();

    private final Map<Class<?>, Optional<KeyScalar<?>>> scalars = new ConcurrentHashMap<>();
    private final Map<Class<?>, KeyShape> shapes = new ConcurrentHashMap<>();
    private final Map<Class<?>, List<Field>> constants = new ConcurrentHashMap<>();
    private final Map<Class<?>, List<RawField>> rawFields = new ConcurrentHashMap<>();
    private final Map<Class<?>, Supplier<Object>> blanks = new ConcurrentHashMap<>();
    private final Map<String, Class<?>> rebuildable = new ConcurrentHashMap<>();

    static Object[] arguments(SimpleKey key) {
        return (Object[]) Objects.requireNonNull(ReflectionUtils.getField(SIMPLE_KEY_PARAMS, key));
    }

    @Nullable
    KeyScalar<?> scalar(Class<?> type) {
        KeyScalar<?> exact = KeyScalar.of(type);
        if (exact != null || !Classes.isJdk(type) || type.isHidden()) {
            return exact;
        }
        return scalars.computeIfAbsent(type, subclass -> Optional.ofNullable(KeyScalar.ofSubclass(subclass)))
                .orElse(null);
    }

    KeyShape shape(Class<?> type) {
        KeyShape shape = shapes.get(type);
        if (shape == null) {
            shape = KeyShapes.of(type);
            if (type.isRecord() && DirectRecords.includes(type)) {
                remember(type);
            }
            // Hidden classes can be made without end, and have to be able to go.
            if (!type.isHidden()) {
                shapes.put(type, shape);
            }
        }
        return shape;
    }

    List<RawField> rawFields(Class<?> type) {
        return rawFields.computeIfAbsent(type, KeyClasses::readableFields);
    }

    private static List<RawField> readableFields(Class<?> type) {
        try {
            return RawField.allOf(type);
        } catch (RuntimeException | LinkageError closed) {
            return List.of();
        }
    }

    /** Returns an instance for which no constructor has run, or throws. */
    Object blank(Class<?> type) {
        return blanks.computeIfAbsent(type, KeyClasses::blanksOf).get();
    }

    private static Supplier<Object> blanksOf(Class<?> type) {
        Method finalizer = ReflectionUtils.findMethod(type, "finalize");
        if (finalizer != null && finalizer.getDeclaringClass() != Object.class) {
            throw new IllegalArgumentException("A copy would finalize what its original still uses");
        }
        return RawField.blanks(type);
    }

    /** Returns the name of the {@code static final} field that holds a stateless object, such as Kotlin's {@code object}. */
    @Nullable
    String constantName(Object part) {
        Class<?> type = part.getClass();
        if (type.isHidden() || Classes.isJdk(type)) {
            return null;
        }
        for (Field field : constants.computeIfAbsent(type, KeyClasses::constantFields)) {
            if (ReflectionUtils.getField(field, null) == part) {
                return field.getName();
            }
        }
        return null;
    }

    private static List<Field> constantFields(Class<?> type) {
        if (type.isAnonymousClass()
                || !Classes.instanceFields(type).isEmpty()
                || !Classes.isStateless(Classes.jdkBase(type))) {
            return List.of();
        }
        // A companion object is held by the class around it.
        Stream<Field> around = Stream.ofNullable(type.getDeclaringClass())
                .flatMap(outer -> Arrays.stream(outer.getDeclaredFields()))
                .filter(field -> field.getType() == type && field.getName().equals(type.getSimpleName()));
        return Stream.concat(Arrays.stream(type.getDeclaredFields()), around)
                .filter(field -> Modifier.isStatic(field.getModifiers()) && Modifier.isFinal(field.getModifiers()))
                .filter(field -> field.getType().isAssignableFrom(type) && field.trySetAccessible())
                .sorted(Comparator.comparing(Field::getName))
                .toList();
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

    /** Returns the fields of a record or a plain class, in the order in which they are written. */
    public static List<Field> fieldsInOrder(Class<?> type) {
        return type.isRecord()
                ? Arrays.stream(type.getRecordComponents())
                        .map(component -> Objects.requireNonNull(ReflectionUtils.findField(type, component.getName())))
                        .toList()
                : Classes.instanceFields(type);
    }

    public static Class<?> ownerOfEquals(Class<?> type) {
        return ClassUtils.getMethod(type, "equals", Object.class).getDeclaringClass();
    }

    /** Tells whether a class is, extends or implements the one with this name, which need not be there. */
    static boolean isA(@Nullable Class<?> type, String name) {
        return type != null
                && (type.getName().equals(name)
                        || isA(type.getSuperclass(), name)
                        || Arrays.stream(type.getInterfaces()).anyMatch(parent -> isA(parent, name)));
    }

    /** Calls a method of an optional library that takes nothing and returns something. */
    static Object call(Object target, String name) {
        return Objects.requireNonNull(callNullable(target, name));
    }

    static @Nullable Object callNullable(Object target, String name) {
        Method method = Objects.requireNonNull(ReflectionUtils.findMethod(target.getClass(), name));
        if (!method.trySetAccessible()) {
            method = ClassUtils.getPubliclyAccessibleMethodIfPossible(method, target.getClass());
        }
        return ReflectionUtils.invokeMethod(method, target);
    }

    /** Spring has no accessor for the arguments. */
    private static Field simpleKeyParams() {
        Field field = Objects.requireNonNull(ReflectionUtils.findField(SimpleKey.class, null, Object[].class));
        ReflectionUtils.makeAccessible(field);
        return field;
    }
}
