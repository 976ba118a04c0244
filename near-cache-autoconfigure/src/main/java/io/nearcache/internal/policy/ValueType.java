package io.nearcache.internal.policy;

import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;

/** A declared type, which tells whether a value fits it. Objects do not know their type arguments, so it looks at what they hold. */
public final class ValueType {

    /** A bound such as {@code T extends Comparable<T>} has no end. */
    private static final int MAX_DEPTH = 6;

    private final ResolvableType declared;
    private final Class<?> rawType;
    private final boolean primitive;
    private final boolean hasArguments;

    /** The types of all parts, so that a recursive one is made only once. */
    private final Map<String, ValueType> family;

    private final Map<Class<?>, List<Part>> partsByClass = new ConcurrentHashMap<>();

    private ValueType(ResolvableType declared, boolean checksArguments, Map<String, ValueType> family) {
        Class<?> type = declared.toClass();
        this.declared = declared;
        this.rawType = type == void.class ? Object.class : ClassUtils.resolvePrimitiveIfNecessary(type);
        this.primitive = type.isPrimitive() && type != void.class;
        this.hasArguments = checksArguments && hasArguments(declared);
        this.family = family;
    }

    public static ValueType of(ResolvableType declared) {
        return new ValueType(withBounds(declared, 0), true, new ConcurrentHashMap<>());
    }

    public boolean hasArguments() {
        return hasArguments;
    }

    /** Returns the type without its arguments, or any type if a value does not even fit that. */
    public ValueType widenedFor(Object value) {
        return new ValueType(
                ResolvableType.forClass(rawType.isInstance(value) ? rawType : Object.class), false, family);
    }

    public boolean fits(@Nullable Object value) {
        return value == null ? !primitive : rawType.isInstance(value) && (!hasArguments || partsFit(value));
    }

    private boolean partsFit(Object value) {
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
        Queue<Holder> holders = new ArrayDeque<>(4);
        try {
            for (Holder holder = new Holder(value, this); holder != null; holder = holders.poll()) {
                for (Part part : holder.type.partsOf(holder.value.getClass())) {
                    for (Object held : part.contents.apply(holder.value)) {
                        if (held != null && !part.type.rawType.isInstance(held)) {
                            return false;
                        } else if (held != null && part.type.hasArguments && seen.add(held)) {
                            holders.add(new Holder(held, part.type));
                        }
                    }
                }
            }
            return true;
        } catch (RuntimeException changedOrUnloaded) {
            return false;
        }
    }

    private List<Part> partsOf(Class<?> type) {
        List<Part> known = partsByClass.get(type);
        return known != null ? known : partsByClass.computeIfAbsent(type, this::findParts);
    }

    private List<Part> findParts(Class<?> type) {
        if (type.isArray()) {
            return List.of(part(declared.getComponentType(), array -> Arrays.asList((Object[]) array)));
        } else if (Collection.class.isAssignableFrom(type)) {
            return List.of(part(as(Iterable.class, type).getGeneric(0), collection -> (Collection<?>) collection));
        } else if (Map.class.isAssignableFrom(type)) {
            ResolvableType map = as(Map.class, type);
            return List.of(
                    part(map.getGeneric(0), each -> ((Map<?, ?>) each).keySet()),
                    part(map.getGeneric(1), each -> ((Map<?, ?>) each).values()));
        } else if (Map.Entry.class.isAssignableFrom(type)) {
            ResolvableType entry = as(Map.Entry.class, type);
            return List.of(
                    part(entry.getGeneric(0), each -> Collections.singleton(((Map.Entry<?, ?>) each).getKey())),
                    part(entry.getGeneric(1), each -> Collections.singleton(((Map.Entry<?, ?>) each).getValue())));
        } else if (type == Optional.class) {
            return List.of(part(declared.getGeneric(0), each -> ((Optional<?>) each)
                    .stream().toList()));
        }
        List<Part> fields = new ArrayList<>();
        ReflectionUtils.doWithFields(type, field -> fields.add(partOf(field, type)), ValueType::isGenericState);
        return fields;
    }

    private Part partOf(Field field, Class<?> owner) {
        ResolvableType type = ResolvableType.forField(field, as(field.getDeclaringClass(), owner));
        // A T[] is mostly an Object[].
        return field.getGenericType() instanceof GenericArrayType
                ? part(
                        type.getComponentType(),
                        each -> Arrays.asList(ObjectUtils.toObjectArray(ReflectionUtils.getField(field, each))))
                : part(type, each -> Collections.singleton(ReflectionUtils.getField(field, each)));
    }

    private Part part(ResolvableType type, Function<Object, Iterable<?>> contents) {
        ResolvableType bounded = argument(type, 0);
        return new Part(
                family.computeIfAbsent(bounded.toString(), name -> new ValueType(bounded, true, family)), contents);
    }

    /** Returns a supertype of a value's class, with the arguments that the declaration gives it. */
    private ResolvableType as(Class<?> supertype, Class<?> valueClass) {
        return (supertype.isAssignableFrom(rawType) ? declared : narrowTo(valueClass)).as(supertype);
    }

    private ResolvableType narrowTo(Class<?> subtype) {
        if (subtype == rawType) {
            return declared;
        }
        ResolvableType own = ResolvableType.forClass(subtype);
        ResolvableType parent = Stream.concat(Stream.of(own.getSuperType()), Stream.of(own.getInterfaces()))
                .filter(each -> rawType.isAssignableFrom(each.toClass()))
                .findFirst()
                .orElseThrow();
        ResolvableType known = narrowTo(parent.toClass());
        List<Type> passedUp =
                Stream.of(parent.getGenerics()).map(ResolvableType::getType).toList();
        return withArguments(
                subtype,
                Stream.of(subtype.getTypeParameters())
                        .map(passedUp::indexOf)
                        .map(index -> index < 0 ? ResolvableType.forClass(Object.class) : known.getGeneric(index)));
    }

    /** Returns the type with each variable and wildcard replaced by its upper bound. */
    private static ResolvableType withBounds(ResolvableType type, int depth) {
        return type.isArray()
                ? ResolvableType.forArrayComponent(withBounds(type.getComponentType(), depth))
                : withArguments(
                        type.toClass(),
                        IntStream.range(0, type.toClass().getTypeParameters().length)
                                .mapToObj(index -> argument(type.getGeneric(index), depth + 1)));
    }

    private static ResolvableType argument(ResolvableType type, int depth) {
        return depth > MAX_DEPTH
                        || (type.getType() instanceof WildcardType wildcard && wildcard.getLowerBounds().length > 0)
                ? ResolvableType.forClass(Object.class)
                : withBounds(type, depth);
    }

    private static ResolvableType withArguments(Class<?> type, Stream<ResolvableType> arguments) {
        return type.getTypeParameters().length == 0
                ? ResolvableType.forClass(type)
                : ResolvableType.forClassWithGenerics(type, arguments.toArray(ResolvableType[]::new));
    }

    private static boolean hasArguments(ResolvableType type) {
        return type.isArray()
                ? hasArguments(type.getComponentType())
                : Stream.of(type.getGenerics()).anyMatch(argument -> argument.toClass() != Object.class);
    }

    /** Any other field has the same type whatever the arguments. */
    private static boolean isGenericState(Field field) {
        return (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
                && field.getDeclaringClass().getTypeParameters().length > 0
                && !(field.getGenericType() instanceof Class)
                && field.trySetAccessible();
    }

    /** What the instances of a class hold of one type. */
    private record Part(ValueType type, Function<Object, Iterable<?>> contents) {}

    private record Holder(Object value, ValueType type) {}
}
