package io.nearcache.internal.codec.value;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.value.graph.JdkTypes;
import io.nearcache.internal.codec.value.graph.ValueClass;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import io.nearcache.internal.codec.value.graph.ValueGraph;
import io.nearcache.internal.codec.value.graph.Wrappers;
import java.lang.reflect.Field;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Decides whether callers can share one instance of a value. It stops at the first thing that could change. */
final class Immutability {

    private final ValueClasses classes;
    private final boolean decoded;
    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>(8));

    private Immutability(ValueClasses classes, boolean decoded) {
        this.classes = classes;
        this.decoded = decoded;
    }

    /** @param decoded whether the value is fresh from bytes, so that nobody holds the collection behind a view */
    static boolean isDeep(Object value, boolean decoded, ValueClasses classes) {
        return new Immutability(classes, decoded).holds(value, 0);
    }

    private boolean holds(@Nullable Object object, int depth) {
        if (object == null) {
            return true;
        }
        ValueClass type = classes.of(object.getClass());
        if (type.leaf()) {
            return true;
        }
        boolean fixed = type.immutable() || (decoded && isViewOfPlain(object));
        if (!fixed || depth == ValueGraph.MAX_DEPTH) {
            return false;
        }
        return !seen.add(object) || (fieldsHold(object, type, depth) && contentsHold(object, type, depth));
    }

    private static boolean isViewOfPlain(Object object) {
        return JdkTypes.isUnmodifiableView(object.getClass())
                && Classes.isJdk(Objects.requireNonNullElse(Wrappers.unwrap(object), object)
                        .getClass());
    }

    private boolean fieldsHold(Object object, ValueClass type, int depth) {
        for (Field field : type.references()) {
            if (!holds(ReflectionUtils.getField(field, object), depth + 1)) {
                return false;
            }
        }
        return true;
    }

    private boolean contentsHold(Object object, ValueClass type, int depth) {
        if (type.container()) {
            for (Collection<?> elements : JdkTypes.contents(object)) {
                for (Object element : elements) {
                    if (!holds(element, depth + 1)) {
                        return false;
                    }
                }
            }
        }
        return true;
    }
}
