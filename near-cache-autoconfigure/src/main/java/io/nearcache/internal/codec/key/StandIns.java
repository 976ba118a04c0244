package io.nearcache.internal.codec.key;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the ordinary object that a part with no stable form equals, such as the {@code HashSet} for a set with a comparator. */
final class StandIns {

    private StandIns() {}

    /** Returns a plain collection or an instance of a superclass, if that and the part equal each other. */
    static @Nullable Object of(Object part, KeyClasses classes) {
        try {
            Object ordinary = candidate(part, classes);
            return ordinary != null && ordinary.equals(part) && part.equals(ordinary) ? ordinary : null;
        } catch (RuntimeException | LinkageError | StackOverflowError incomparable) {
            return null;
        }
    }

    private static @Nullable Object candidate(Object part, KeyClasses classes) {
        if (part instanceof List<?> list) {
            return new ArrayList<>(list);
        } else if (part instanceof Set<?> set) {
            return new HashSet<>(set);
        } else if (part instanceof Map<?, ?> map) {
            return new HashMap<>(map);
        }
        Class<?> parent = part.getClass().getSuperclass();
        while (parent != null && Modifier.isAbstract(parent.getModifiers())) {
            parent = parent.getSuperclass();
        }
        return parent == null || KeyClasses.ownerOfEquals(parent) == Object.class
                ? null
                : copyAs(parent, part, classes);
    }

    private static Object copyAs(Class<?> parent, Object part, KeyClasses classes) {
        Object copy = classes.blank(parent);
        classes.rawFields(parent).forEach(field -> field.set(copy, field.get(part)));
        return copy;
    }
}
