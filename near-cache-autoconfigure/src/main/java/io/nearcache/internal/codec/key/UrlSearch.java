package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import java.net.URL;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Looks for a {@link URL} in an object, whose {@code hashCode} and {@code equals} would then ask a name server. */
final class UrlSearch {

    /** What is further away than this is taken to be the application, and no part of the key. */
    private static final int MAX_OBJECTS = 1000;

    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>(8));
    private final Queue<Object> waiting = new ArrayDeque<>();

    private UrlSearch() {}

    /** Reads fields only, so it loads nothing. */
    static boolean finds(Object root, KeyClasses classes) {
        UrlSearch search = new UrlSearch();
        search.add(root);
        for (Object next = search.waiting.poll(); next != null; next = search.waiting.poll()) {
            if (next instanceof URL) {
                return true;
            } else if (next instanceof Object[] elements) {
                for (Object element : elements) {
                    search.add(element);
                }
            }
            for (RawField field : classes.rawFields(next.getClass())) {
                search.add(field.field().getType().isPrimitive() ? null : field.get(next));
            }
        }
        return false;
    }

    private void add(@Nullable Object held) {
        if (held instanceof URL || (held != null && seen.size() < MAX_OBJECTS && isData(held) && seen.add(held))) {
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
                || isOfCollection(type.getNestHost());
    }

    private static boolean isOfCollection(Class<?> host) {
        return Collection.class.isAssignableFrom(host) || Map.class.isAssignableFrom(host);
    }
}
