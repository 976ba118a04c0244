package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.Classes;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;

/** Tells the collections that are equal exactly when their elements are from those that are not. */
final class KeyCollections {

    /** Libraries whose collections write their own {@code equals}, and keep the contract of their interface. */
    private static final List<String> CONTRACT_KEEPERS = List.of(
            "com.google.common.",
            "com.google.protobuf.",
            "it.unimi.dsi.fastutil.",
            "kotlin.collections.",
            "kotlinx.collections.immutable.",
            "org.apache.commons.collections4.",
            "org.apache.commons.lang3.tuple.",
            "org.eclipse.collections.",
            "org.springframework.util.",
            "software.amazon.awssdk.core.util.",
            "com.nimbusds.jose.shaded.gson.");

    private static final Set<String> NATURAL_ORDERS = Set.of(
            Comparator.naturalOrder().getClass().getName(),
            Collections.reverseOrder().getClass().getName(),
            "com.google.common.collect.NaturalOrdering",
            "com.google.common.collect.ReverseNaturalOrdering");

    private KeyCollections() {}

    /** Tells whether a container's {@code equals} is the one that its interface describes. */
    static boolean keepsContract(Class<?> type) {
        Class<?> owner = KeyClasses.ownerOfEquals(type);
        return Classes.isJdk(type)
                || type.isArray()
                || owner == SimpleKey.class
                || (owner != Object.class && Classes.isJdk(owner))
                || CONTRACT_KEEPERS.stream().anyMatch(owner.getName()::startsWith);
    }

    /** Tells whether a set or map finds its members by a comparator, by identity or without regard to case. */
    static boolean hasOwnEquality(Object container) {
        if (container instanceof HashSet<?> || container.getClass() == HashMap.class) {
            return false;
        }
        if (container instanceof SortedSet<?> set) {
            return !set.isEmpty() && !isNatural(set.comparator());
        }
        if (container instanceof SortedMap<?, ?> map) {
            return !map.isEmpty() && !isNatural(map.comparator());
        }
        if (container instanceof Map<?, ?> map) {
            return !map.isEmpty() && (map instanceof IdentityHashMap<?, ?> || findsOtherwise(map.keySet()));
        }
        return container instanceof Set<?> set && !set.isEmpty() && findsOtherwise(set);
    }

    private static boolean isNatural(@Nullable Comparator<?> order) {
        return order == null || NATURAL_ORDERS.contains(order.getClass().getName());
    }

    /** A wrapper hides what it wraps, so the set is asked for a copy of a member and for one in another case. */
    private static boolean findsOtherwise(Set<?> set) {
        if (set.getClass().getEnclosingClass() == IdentityHashMap.class) {
            return true;
        }
        Object first = set.iterator().next();
        if (!(first instanceof String firstText)) {
            boolean wrapper = set.getClass().getEnclosingClass() == Collections.class;
            return wrapper && !(first instanceof Enum<?> || first instanceof Map.Entry<?, ?>) && ignoresEquals(set);
        }
        for (Object member : set) {
            if (member instanceof String text) {
                String upper = text.toUpperCase(Locale.ROOT);
                String other = upper.equals(text) ? text.toLowerCase(Locale.ROOT) : upper;
                if (!other.equals(text)) {
                    return !set.contains(String.valueOf(text.toCharArray()))
                            || (set.contains(other) && set.stream().noneMatch(other::equals));
                }
            }
        }
        return !set.contains(String.valueOf(firstText.toCharArray()));
    }

    /** A set that goes by identity looks for an object without asking it anything. */
    private static boolean ignoresEquals(Set<?> set) {
        Probe probe = new Probe();
        try {
            return set.contains(probe) || !probe.asked;
        } catch (ClassCastException sorted) {
            return false;
        }
    }

    private static final class Probe {

        private boolean asked;

        @Override
        public boolean equals(@Nullable Object other) {
            asked = true;
            return this == other;
        }

        @Override
        public int hashCode() {
            asked = true;
            return 0;
        }
    }
}
