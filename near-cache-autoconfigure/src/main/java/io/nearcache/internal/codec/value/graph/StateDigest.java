package io.nearcache.internal.codec.value.graph;

import static io.nearcache.internal.codec.value.graph.Census.mix;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Hashes what a field holds, which need not be a value. It runs none of the application's code, and so loads nothing. */
final class StateDigest {

    /** The depth for a field that no walk enters. A bound also ends cycles, at the same place in a copy. */
    static final int DEEP = 8;

    private static final long PRESENT = 1;

    private final ValueClasses classes;
    private final Map<Integer, IdentityHashMap<Object, Long>> knownByDepth = new HashMap<>();

    StateDigest(ValueClasses classes) {
        this.classes = classes;
    }

    /** @param depth 1 takes in the elements of an array or a JDK collection, and more also the fields of other objects */
    long of(@Nullable Object state, int depth) {
        if (state == null) {
            return 0;
        }
        if (isScalar(state)) {
            // The hash code of a URL looks its host up.
            boolean byText = state instanceof URL || state.hashCode() == System.identityHashCode(state);
            return mix(
                    PRESENT,
                    byText && !(state instanceof Enum<?>) ? state.toString().hashCode() : state.hashCode());
        }
        if (depth == 0 || classes.traits(state.getClass()).hibernate().wraps()) {
            return PRESENT;
        }
        IdentityHashMap<Object, Long> known = knownByDepth.computeIfAbsent(depth, none -> new IdentityHashMap<>());
        Long digest = known.get(state);
        if (digest == null) {
            digest = ofParts(state, depth);
            known.put(state, digest);
        }
        return digest;
    }

    private boolean isScalar(Object state) {
        Class<?> type = state.getClass();
        if (!Classes.isJdk(type) || type.isArray() || type == Object.class) {
            return state instanceof Enum<?>;
        }
        return classes.of(type).refusal() == null && !classes.of(type).container();
    }

    private long ofParts(Object state, int depth) {
        Class<?> type = state.getClass();
        if (type.isArray()) {
            return ofArray(state, depth);
        } else if (Classes.isJdk(type) && classes.of(type).container()) {
            Object wrapped = Wrappers.unwrap(state);
            return wrapped != null ? of(wrapped, depth) : ofContainer(state, depth);
        }
        return depth == 1 ? PRESENT : ofFields(state, depth);
    }

    /** A class that writes an array itself may leave out the room to spare at its end. */
    private long ofArray(Object array, int depth) {
        long unused = of(Array.get(Array.newInstance(array.getClass().getComponentType(), 1), 0), 0);
        long digest = depth == 1 ? PRESENT : mix(PRESENT, Array.getLength(array));
        for (int i = 0; i < Array.getLength(array); i++) {
            long element = of(Array.get(array, i), depth - 1);
            digest += element == unused ? 0 : mix(i, element);
        }
        return digest;
    }

    private long ofContainer(Object container, int depth) {
        boolean ordered = container instanceof List<?>;
        long digest = PRESENT;
        if (container instanceof Map<?, ?> map) {
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                digest += mix(of(entry.getKey(), depth - 1), of(entry.getValue(), depth - 1));
            }
            return digest;
        }
        for (Collection<?> elements : JdkTypes.contents(container)) {
            long sum = 0;
            for (Object element : elements) {
                sum = (ordered ? sum * 31 : sum) + mix(PRESENT, of(element, depth - 1));
            }
            digest = mix(digest, sum);
        }
        return digest;
    }

    private long ofFields(Object state, int depth) {
        Class<?> type = state.getClass();
        CollectionBase base = classes.traits(type).base();
        boolean writesTransients = Classes.isJdk(type) || classes.of(type).selfWriting();
        long digest = mix(type.hashCode(), base == null ? 0 : ofContainer(base.plain(state), depth));
        for (RawField raw : classes.layout(type).fields()) {
            int modifiers = raw.field().getModifiers();
            boolean mayBeCache = Modifier.isTransient(modifiers) && !Modifier.isFinal(modifiers) && !writesTransients;
            if (!mayBeCache && (base == null || !Classes.isJdk(raw.field().getDeclaringClass()))) {
                digest = mix(digest, of(raw.get(state), depth - 1));
            }
        }
        return digest;
    }
}
