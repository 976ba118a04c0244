package io.nearcache.internal.codec.value;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import io.nearcache.internal.codec.value.graph.JdkTypes;
import io.nearcache.internal.codec.value.graph.Mocks;
import io.nearcache.internal.codec.value.graph.Supertypes;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Decides whether a value that has no bytes may be kept by reference, from all that can be reached through its fields. */
final class LocalValues {

    private static final int MAX_OBJECTS = 1_000_000;

    /** What the whole application shares anyway. All of its heap lies behind these. */
    private static final Set<String> INFRASTRUCTURE = Set.of(
            "java.lang.ClassLoader",
            "java.lang.Module",
            "java.lang.Thread",
            "java.lang.ref.Reference",
            "java.lang.reflect.Member",
            "java.util.concurrent.Executor",
            "java.util.logging.Logger",
            "javax.sql.DataSource",
            "jakarta.persistence.EntityManagerFactory",
            "org.apache.commons.logging.Log",
            "org.apache.logging.log4j.Logger",
            "org.jooq.Configuration",
            "org.slf4j.Logger",
            "org.springframework.beans.factory.BeanFactory",
            "org.springframework.cache.Cache",
            "org.springframework.cache.CacheManager",
            "org.springframework.core.convert.ConversionService",
            "org.springframework.data.projection.ProjectionFactory");

    /** What its first caller uses up or closes. */
    private static final Set<String> SINGLE_USE = Set.of(
            "java.io.InputStream",
            "java.io.OutputStream",
            "java.io.Reader",
            "java.io.Writer",
            "java.nio.channels.Channel",
            "java.sql.Connection",
            "java.sql.ResultSet",
            "java.sql.Statement",
            "java.util.Enumeration",
            "java.util.Iterator",
            "java.util.Spliterator",
            "java.util.stream.BaseStream");

    /** What the JDK has that never changes and has no bytes. Some of it remembers things in fields that are not final. */
    private static final Set<String> IMMUTABLE_IN_JDK = Set.of(
            "java.awt.Color",
            "java.lang.Runtime$Version",
            "java.net.InetSocketAddress",
            "java.net.http.HttpHeaders",
            "java.nio.file.attribute.FileTime",
            "java.security.Key",
            "java.security.KeyPair",
            "java.security.cert.CRL",
            "java.security.cert.CertPath",
            "java.time.chrono.ChronoLocalDate",
            "java.time.format.DateTimeFormatter",
            "java.time.temporal.WeekFields",
            "java.time.zone.ZoneRules",
            "java.util.logging.Level",
            "javax.xml.validation.Schema");

    private enum Role {
        LEAF,
        INFRASTRUCTURE,
        SINGLE_USE,
        SESSION,
        CODE,
        DATA
    }

    private record Facts(Role role, boolean immutable, List<RawField> references) {}

    private final Map<Class<?>, Facts> known = new ConcurrentHashMap<>();

    /** Returns null for a value that no second caller may get, or that is too large to tell. */
    @Nullable
    Value of(Object value) {
        Walk walk = new Walk();
        try {
            return walk.accepts(value) ? Value.local(value, walk.immutable) : null;
        } catch (Exception | LinkageError | AssertionError | VirtualMachineError cannotTell) {
            return null;
        }
    }

    void clear() {
        known.clear();
    }

    private static Facts facts(Class<?> type) {
        if (Enum.class.isAssignableFrom(type) || (Classes.isJdk(type) && JdkTypes.isImmutableLeaf(type))) {
            return new Facts(Role.LEAF, true, List.of());
        }
        Set<String> supertypes = Supertypes.names(type);
        boolean proxy = Proxy.isProxyClass(type);
        if (!proxy && Classes.isJdk(type) && !Collections.disjoint(supertypes, IMMUTABLE_IN_JDK)) {
            return new Facts(Role.LEAF, true, List.of());
        } else if (!Collections.disjoint(supertypes, INFRASTRUCTURE)) {
            return new Facts(Role.INFRASTRUCTURE, false, List.of());
        } else if (!proxy && supertypes.contains("org.hibernate.SharedSessionContract")) {
            return new Facts(Role.SESSION, false, List.of());
        }
        List<RawField> fields = RawField.allOf(type);
        boolean immutable = (Classes.isJdk(type) && !type.isHidden())
                ? type == Object.class || JdkTypes.isImmutableContainer(type)
                : !type.isArray()
                        && Classes.isStateless(type.isHidden() ? Object.class : Classes.jdkBase(type))
                        && fields.stream()
                                .allMatch(raw -> Modifier.isFinal(raw.field().getModifiers()));
        Role role = !Collections.disjoint(supertypes, SINGLE_USE)
                ? Role.SINGLE_USE
                : proxy || type.isHidden() ? Role.CODE : Role.DATA;
        fields.removeIf(raw -> raw.field().getType().isPrimitive());
        return new Facts(role, immutable, fields);
    }

    private final class Walk {

        private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        private final Deque<Object> data = new ArrayDeque<>();

        /** What a lambda or proxy works with is its own affair, unless that is a session. */
        private final Deque<Object> behindCode = new ArrayDeque<>();

        private final Mocks mocks = new Mocks();

        boolean immutable = true;

        boolean accepts(Object value) {
            data.add(value);
            while (!data.isEmpty() || !behindCode.isEmpty()) {
                Deque<Object> queue = data.isEmpty() ? behindCode : data;
                Object object = queue.pop();
                Facts facts = known.computeIfAbsent(object.getClass(), LocalValues::facts);
                // A mock has no state of its own for a caller to change.
                if (facts.role == Role.LEAF || !seen.add(object) || mocks.kindOf(object) == Mocks.Kind.MOCK) {
                    continue;
                }
                if (seen.size() > MAX_OBJECTS
                        || (facts.role == Role.SINGLE_USE && queue == data)
                        || (facts.role == Role.SESSION && Boolean.TRUE.equals(Supertypes.call(object, "isOpen")))) {
                    return false;
                }
                immutable &= facts.immutable;
                enqueueParts(object, facts, facts.role == Role.CODE ? behindCode : queue);
            }
            return true;
        }

        private void enqueueParts(Object object, Facts facts, Deque<Object> queue) {
            if (object instanceof Object[] array) {
                enqueue(Arrays.asList(array), queue);
            } else if (JdkTypes.isImmutableContainer(object.getClass())) {
                JdkTypes.contents(object).forEach(elements -> enqueue(elements, queue));
            } else {
                enqueue(facts.references.stream().map(raw -> raw.get(object)).toList(), queue);
            }
        }

        private void enqueue(Collection<?> parts, Deque<Object> queue) {
            for (Object part : parts) {
                if (part != null) {
                    queue.add(part);
                }
            }
        }
    }
}
