package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds a value with the plain collections and entities in place of Hibernate's, field by field and without running any of
 * its code. The result is only fit to be written: its sets keep the hash codes of the original's elements.
 */
public final class PlainGraph {

    private final ValueClasses classes;
    private final IdentityHashMap<Object, Object> twins = new IdentityHashMap<>();
    private final Deque<Object> unfilled = new ArrayDeque<>();
    private boolean changed;

    private PlainGraph(ValueClasses classes) {
        this.classes = classes;
    }

    /** Returns the value itself if there is nothing to replace in it. */
    public static Object of(Object value, ValueClasses classes) {
        PlainGraph graph = new PlainGraph(classes);
        Object twin = Objects.requireNonNull(graph.twin(value, Object.class));
        while (!graph.unfilled.isEmpty()) {
            graph.fill(graph.unfilled.pop());
        }
        return graph.changed ? twin : value;
    }

    /** What does not fit its slot stays as it is, for the next walk to judge. */
    private @Nullable Object twin(@Nullable Object object, Class<?> slot) {
        if (object == null || slot.isPrimitive()) {
            return object;
        }
        Class<?> type = object.getClass();
        CopyTraits traits = classes.traits(type);
        if (traits.hibernate().wraps()) {
            changed = true;
            Object loaded = HibernateParts.loaded(object, traits.hibernate());
            Object plain = loaded != null
                    ? twin(loaded, slot)
                    : twins.computeIfAbsent(object, wrapper -> Unloaded.of(wrapper, traits.hibernate()));
            return slot.isInstance(plain) ? plain : object;
        }
        Object twin = twins.get(object);
        if (twin == null && mayHoldEntities(type) && traits.constantOf(object) == null) {
            twin = object instanceof Object[] array
                    ? array.clone()
                    : classes.layout(type).blank().get();
            twins.put(object, twin);
            unfilled.push(object);
        }
        return twin != null ? twin : object;
    }

    /**
     * Tells whether a class that writes itself holds just what it writes. The other fields of any other may lead to the whole
     * application.
     */
    static boolean isHolder(Class<?> type) {
        return Iterable.class.isAssignableFrom(type)
                || Map.class.isAssignableFrom(type)
                || type.getName().startsWith("com.google.common.")
                || type.getName().startsWith("kotlin.");
    }

    private boolean mayHoldEntities(Class<?> type) {
        if (type.isArray()) {
            return !type.getComponentType().isPrimitive();
        }
        ValueClass facts = classes.of(type);
        if (!Classes.isJdk(type)) {
            return facts.refusal() == null
                    && !facts.leaf()
                    && (!classes.traits(type).replaces() || isHolder(type));
        }
        // The nodes of the JDK's collections are nested in them.
        return !type.isHidden()
                && !facts.leaf()
                && !Throwable.class.isAssignableFrom(type)
                && (facts.container() || classes.of(type.getNestHost()).container());
    }

    private void fill(Object original) {
        Object twin = Objects.requireNonNull(twins.get(original));
        if (twin instanceof @Nullable Object[] array) {
            Class<?> slot = array.getClass().getComponentType();
            for (int i = 0; i < array.length; i++) {
                array[i] = twin(array[i], slot);
            }
            return;
        }
        boolean writesAll = classes.of(original.getClass()).selfWriting() && isHolder(original.getClass());
        for (RawField raw : classes.layout(original.getClass()).fields()) {
            Field field = raw.field();
            boolean written = writesAll
                    || !Modifier.isTransient(field.getModifiers())
                    || Classes.isJdk(field.getDeclaringClass());
            raw.set(twin, written ? twin(raw.get(original), field.getType()) : raw.get(original));
        }
    }

    /** How to make an empty instance of a class, and all that there is to fill. */
    record Layout(Supplier<Object> blank, List<RawField> fields) {

        static Layout of(Class<?> type) {
            return new Layout(RawField.blanks(type), RawField.allOf(type));
        }
    }
}
