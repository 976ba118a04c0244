package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import java.net.URL;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Finds the objects through which a part of a key holds a {@link URL}. It reads fields only, so it loads nothing. */
final class UrlSearch {

    /** What is further away than this is taken to be the application, and no part of the key. */
    private static final int MAX_OBJECTS = 1000;

    private final IdentityHashMap<Object, List<Object>> holders = new IdentityHashMap<>(8);
    private final Queue<Object> waiting = new ArrayDeque<>();
    private final Predicate<Object> enters;

    private UrlSearch(Predicate<Object> enters) {
        this.enters = enters;
    }

    /** Returns the URLs and every object on a way from the root to one, of those ways that pass only objects which it may enter. */
    static Set<Object> waysFrom(Object root, KeyClasses classes, Predicate<Object> enters) {
        UrlSearch search = new UrlSearch(enters);
        Set<Object> ways = Collections.newSetFromMap(new IdentityHashMap<>(4));
        Queue<Object> found = search.urls(root, classes);
        for (Object next = found.poll(); next != null; next = found.poll()) {
            if (ways.add(next)) {
                found.addAll(search.holders.getOrDefault(next, List.of()));
            }
        }
        return ways;
    }

    private Queue<Object> urls(Object root, KeyClasses classes) {
        Queue<Object> urls = new ArrayDeque<>();
        add(root, root);
        for (Object next = waiting.poll(); next != null; next = waiting.poll()) {
            if (next instanceof URL) {
                urls.add(next);
            } else if (next instanceof Object[] elements) {
                for (Object element : elements) {
                    add(element, next);
                }
            } else {
                for (RawField field : classes.rawFields(next.getClass())) {
                    add(field.field().getType().isPrimitive() ? null : field.get(next), next);
                }
            }
        }
        return urls;
    }

    private void add(@Nullable Object held, Object holder) {
        if (held == null) {
            return;
        }
        List<Object> known = holders.get(held);
        if (known != null) {
            known.add(holder);
        } else if (held instanceof URL || (holders.size() < MAX_OBJECTS && isData(held) && enters.test(held))) {
            holders.put(held, new ArrayList<>(List.of(holder)));
            waiting.add(held);
        }
    }

    /** A session, a context or a class loader leads to URLs that no {@code equals} compares. */
    private static boolean isData(Object held) {
        Class<?> type = held.getClass();
        if (held instanceof AutoCloseable
                || held instanceof ClassLoader
                || held instanceof Enum<?>
                || type.isHidden()) {
            return false;
        }
        return held instanceof Object[]
                || !Classes.isJdk(type)
                || type.getPackageName().equals("java.util")
                || isOfCollection(type);
    }

    /** Tells whether a class is a collection, or is nested in one. */
    static boolean isOfCollection(Class<?> type) {
        Class<?> host = type.getNestHost();
        return Collection.class.isAssignableFrom(host) || Map.class.isAssignableFrom(host);
    }
}
