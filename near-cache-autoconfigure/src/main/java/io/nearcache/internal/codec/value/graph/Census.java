package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.UncacheableException;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * A fingerprint of each object in a value: its class, and the numbers, texts and nulls that it holds directly. A copy is
 * faithful if it has every fingerprint of its original. Unlike a walk over both at once, this needs no {@code equals} and
 * no order among a set's elements.
 */
final class Census {

    private final Map<Long, FieldPath> objects = new LinkedHashMap<>();

    /** The objects in what a class wrote of itself. Once Fory cannot be what changed them, they are that class's affair. */
    private final Map<Long, FieldPath> inSerialForms = new LinkedHashMap<>();

    private final Map<Field, FieldPath> constants = new LinkedHashMap<>();
    private final Map<Long, FieldPath> streamData = new LinkedHashMap<>();
    private final List<Set<?>> keySets = new ArrayList<>();
    private final Set<@Nullable String> messages = new HashSet<>();

    private final ValueClasses classes;
    private final FieldCensus checkedFields;

    Census(ValueClasses classes) {
        this.classes = classes;
        this.checkedFields = new FieldCensus(classes);
    }

    /** Returns how a copy differs from this original, or null if it does not. */
    @Nullable
    UncacheableException faultOf(Census copy, Object root, boolean allowPartial, boolean exact) {
        // Fory stores what getMessage() returns, which an override may then add to a second time.
        if (!messages.containsAll(copy.messages)) {
            return Refusals.alteredMessage(root);
        }
        FieldPath misread = firstMissing(streamData, copy.streamData::containsKey);
        if (misread != null) {
            return Refusals.misread(root, misread);
        }
        Predicate<Long> copied = object -> copy.objects.containsKey(object) || copy.inSerialForms.containsKey(object);
        FieldPath changed = firstMissing(constants, copy.constants::containsKey);
        if (changed == null) {
            changed = firstMissing(objects, copied);
        }
        if (changed == null && !exact) {
            changed = firstMissing(inSerialForms, copied);
        }
        return changed != null
                ? Refusals.changed(root, changed)
                : checkedFields.faultOf(copy.checkedFields, root, allowPartial);
    }

    /** In a cycle, a set may have hashed an element whose fields were still empty. */
    boolean findsItsOwnKeys() {
        return keySets.stream().allMatch(keys -> keys.stream().allMatch(keys::contains));
    }

    void addContainer(Object container) {
        if (container instanceof Map<?, ?> map) {
            keySets.add(map.keySet());
        } else if (container instanceof Set<?> set) {
            keySets.add(set);
        } else if (container instanceof Throwable thrown) {
            messages.add(thrown.getMessage());
        }
    }

    /** Notes something about an object that neither its fields nor its elements show. */
    void addState(@Nullable Object state, FieldPath path) {
        if (state != null) {
            objects.putIfAbsent(mix(2, state.hashCode()), path);
        }
    }

    /** Notes the {@link StreamData} that an object writes. */
    void addStreamData(long data, FieldPath path) {
        if (data != 0) {
            streamData.putIfAbsent(data, path);
        }
    }

    void addConstant(Field constant, FieldPath path) {
        constants.putIfAbsent(constant, path);
    }

    /** Notes an object by its fields. Those of a class that has a say in its own serialization are checked one by one. */
    void addObject(Object object, List<Field> references, CopyTraits traits, FieldPath path, boolean inSerialForm) {
        if (!traits.checked().isEmpty()) {
            checkedFields.add(object, traits.checked(), outline(object, classes), path);
        }
        if (!traits.hooked() || traits.json()) {
            long hash = mix(object.getClass().hashCode(), fields(object, traits.primitives()));
            // A record's constructor runs in any payload.
            section(inSerialForm && !(object instanceof Record))
                    .putIfAbsent(mix(hash, fields(object, references)), path);
        }
    }

    /**
     * Notes a collection or map by its elements.
     *
     * @param subclass whether it extends one of the JDK's, so that its overrides may also change the order
     */
    void addElements(Object container, boolean subclass, FieldPath path, boolean inSerialForm) {
        boolean ordered = subclass
                && (container instanceof List<?>
                        || container instanceof Deque<?>
                        || container instanceof LinkedHashSet<?>
                        || container instanceof LinkedHashMap<?, ?>);
        ValueClasses order = ordered ? classes : null;
        if (container instanceof Collection<?> elements) {
            section(inSerialForm).putIfAbsent(elements(elements, order), path);
        } else if (container instanceof Map<?, ?> map) {
            long hash = mix(elements(map.keySet(), order), elements(map.values(), order));
            section(inSerialForm).putIfAbsent(mix(hash, CollectionBase.isInAccessOrder(map) ? 1 : 0), path);
        }
    }

    private Map<Long, FieldPath> section(boolean inSerialForm) {
        return inSerialForm ? inSerialForms : objects;
    }

    private static long elements(Collection<?> elements, @Nullable ValueClasses order) {
        long hash = 0;
        for (Object element : elements) {
            hash = order == null ? hash + mix(1, part(element)) : mix(hash, outline(element, order));
        }
        return hash;
    }

    /** Tells one element from its neighbours. */
    private static long outline(@Nullable Object element, ValueClasses classes) {
        if (element == null || classes.traits(element.getClass()).hooked()) {
            return part(element);
        }
        long own = mix(
                part(element),
                fields(element, classes.traits(element.getClass()).primitives()));
        return mix(own, fields(element, classes.of(element.getClass()).references()));
    }

    private static long fields(Object object, List<Field> fields) {
        long hash = 0;
        for (Field field : fields) {
            hash = mix(hash, part(ReflectionUtils.getField(field, object)));
        }
        return hash;
    }

    /** Asks only for hash codes that go by value and run none of the application's code. */
    private static long part(@Nullable Object part) {
        if (part == null) {
            return 0;
        }
        Class<?> type = part.getClass();
        boolean byValue = part instanceof String
                || part instanceof Enum<?>
                || part instanceof Boolean
                || part instanceof Character
                || part instanceof UUID
                || type == BigDecimal.class
                || (part instanceof Number && type.getPackageName().equals("java.lang"))
                || type.getPackageName().equals("java.time");
        return byValue ? mix(type.hashCode(), part.hashCode()) : 1;
    }

    static long mix(long hash, long next) {
        long mixed = (hash * 31 + next + 1) * 0x9E3779B97F4A7C15L;
        return mixed ^ (mixed >>> 32);
    }

    private static <K> @Nullable FieldPath firstMissing(Map<K, FieldPath> original, Predicate<K> copied) {
        for (Map.Entry<K, FieldPath> entry : original.entrySet()) {
            if (!copied.test(entry.getKey())) {
                return entry.getValue();
            }
        }
        return null;
    }
}
