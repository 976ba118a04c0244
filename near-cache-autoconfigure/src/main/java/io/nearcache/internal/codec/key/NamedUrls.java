package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import io.nearcache.internal.codec.key.OpaqueParts.ByEquals;
import java.io.IOException;
import java.net.InetAddress;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Lets the {@code equals} of a local key compare URLs by the names of their hosts. A {@link URL} would ask a name server, and take
 * two hosts with one address for the same. So the objects that lead to one are copied, and the copy holds a URL that does neither.
 */
final class NamedUrls {

    private final Set<Object> ways;
    private final KeyClasses classes;
    private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();

    private NamedUrls(Set<Object> ways, KeyClasses classes) {
        this.ways = ways;
        this.classes = classes;
    }

    /** Returns the part itself if it holds no URL, else its copy, or {@code null} if no copy can stand for it. */
    static @Nullable Object in(Object part, KeyClasses classes) {
        Object copy = faithfulCopy(part, UrlSearch.waysFrom(part, classes, held -> true), classes);
        return copy != null ? copy : faithfulCopy(part, UrlSearch.waysFrom(part, classes, NamedUrls::isValue), classes);
    }

    /** Any other object is compared by its identity, which a copy would lose. */
    private static boolean isValue(Object held) {
        Class<?> type = held.getClass();
        return type.isArray()
                || Classes.isJdk(type)
                || UrlSearch.isOfCollection(type)
                || KeyClasses.ownerOfEquals(type) != Object.class;
    }

    /** Two copies are equal only if {@code equals} asks for the identity of nothing that was copied. */
    private static @Nullable Object faithfulCopy(Object part, Set<Object> ways, KeyClasses classes) {
        if (ways.isEmpty()) {
            return part;
        }
        try {
            ByEquals first = ByEquals.of(new NamedUrls(ways, classes).copy(part));
            ByEquals second = ByEquals.of(new NamedUrls(ways, classes).copy(part));
            return first != null && first.equals(second) ? first.part() : null;
        } catch (MalformedURLException | RuntimeException | LinkageError | StackOverflowError noCopy) {
            return null;
        }
    }

    private @Nullable Object copyOrSame(@Nullable Object held) throws MalformedURLException {
        return held != null && ways.contains(held) ? copy(held) : held;
    }

    private Object copy(Object held) throws MalformedURLException {
        Object known = copies.get(held);
        if (known != null) {
            return known;
        }
        if (held instanceof URL url) {
            return remember(url, new URL(null, url.toExternalForm(), new NoLookUps(url)));
        }
        if (held instanceof Object[] elements) {
            Object[] copy = remember(held, elements.clone());
            for (int i = 0; i < copy.length; i++) {
                copy[i] = copyOrSame(copy[i]);
            }
            return copy;
        }
        Object rehashed = rehashed(held);
        return rehashed != null ? rehashed : copyOfFields(held);
    }

    /** The members of a hash table get other hash codes, so it is filled anew. */
    private @Nullable Object rehashed(Object held) throws MalformedURLException {
        Class<?> type = held.getClass();
        boolean concurrent = type == ConcurrentHashMap.class;
        boolean immutable = type.getName().startsWith("java.util.ImmutableCollections$");
        if (held instanceof Map<?, ?> map
                && (concurrent || immutable || type == HashMap.class || type == LinkedHashMap.class)) {
            Map<@Nullable Object, @Nullable Object> copy =
                    remember(held, concurrent ? new ConcurrentHashMap<>() : new LinkedHashMap<>());
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                copy.put(copyOrSame(entry.getKey()), copyOrSame(entry.getValue()));
            }
            return copy;
        }
        if (held instanceof Set<?> set && immutable) {
            Set<@Nullable Object> copy = remember(held, new LinkedHashSet<>());
            for (Object member : set) {
                copy.add(copyOrSame(member));
            }
            return copy;
        }
        return null;
    }

    private Object copyOfFields(Object held) throws MalformedURLException {
        Object copy = remember(held, classes.blank(held.getClass()));
        for (RawField field : classes.rawFields(held.getClass())) {
            Object value = field.get(held);
            // A raw write checks no type.
            field.set(copy, ways.contains(value) ? field.field().getType().cast(copyOrSame(value)) : value);
        }
        return copy;
    }

    private <T> T remember(Object original, T copy) {
        copies.put(original, copy);
        return copy;
    }

    /** With no address, a URL is compared and hashed by its host's name. */
    private static final class NoLookUps extends URLStreamHandler {

        private final URL original;

        NoLookUps(URL original) {
            this.original = original;
        }

        @Override
        protected @Nullable InetAddress getHostAddress(URL url) {
            return null;
        }

        @Override
        protected int getDefaultPort() {
            return original.getDefaultPort();
        }

        @Override
        protected URLConnection openConnection(URL url) throws IOException {
            return original.openConnection();
        }
    }
}
