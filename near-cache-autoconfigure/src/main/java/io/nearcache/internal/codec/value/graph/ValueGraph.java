package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.UncacheableException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * One walk over a value, before Fory sees it. The walk refuses what is not data, gives up at a limit before anything large is
 * allocated, finds the classes whose shapes the payload has to name, and takes the {@link Census} that a copy is held to.
 */
public final class ValueGraph {

    public static final int MAX_DEPTH = 512;

    private final Object root;
    private final ValueClasses valueClasses;
    private final long maxBytes;
    private final boolean allowPartial;

    /** True for an object whose own walk has ended. */
    private final IdentityHashMap<Object, Boolean> finished = new IdentityHashMap<>();

    private final Set<Class<?>> classes = new HashSet<>();
    private final Set<Class<?>> jsonClasses = new HashSet<>();
    private final Mocks mocks = new Mocks();
    private final Census census;
    private long leastBytes;
    private long references;
    private boolean tree = true;
    private boolean cyclic;
    private boolean needsExact;
    private boolean tied;
    private boolean opaqueHolder;
    private @Nullable FieldPath loadedWrapper;

    /** Whether the walk is in what a class wrote of itself. */
    private boolean inSerialForm;

    /** Whether the walk is in the fields of a Jackson node, which only an exact payload holds. */
    private boolean inJson;

    private ValueGraph(Object root, ValueClasses valueClasses, long maxBytes, boolean allowPartial) {
        this.root = root;
        this.valueClasses = valueClasses;
        this.maxBytes = maxBytes;
        this.allowPartial = allowPartial;
        this.census = new Census(valueClasses);
    }

    public static ValueGraph of(Object value, ValueClasses classes, long maxBytes, boolean allowPartial) {
        ValueGraph graph = new ValueGraph(value, classes, maxBytes, allowPartial);
        graph.visit(value, FieldPath.of(value), 0);
        return graph;
    }

    /** Returns the class of every object that a payload of this value holds. */
    public Set<Class<?>> classes(boolean exact) {
        if (!exact) {
            return classes;
        }
        Set<Class<?>> all = new HashSet<>(classes);
        all.addAll(jsonClasses);
        return all;
    }

    /** Tells whether each object that has an identity worth keeping occurs only once. */
    public boolean isTree() {
        return tree;
    }

    /** Tells whether it is known beforehand that only {@link ExactSerializers} can copy the value. */
    public boolean needsExact() {
        return needsExact;
    }

    /** Tells whether the value holds something of Hibernate's. */
    public boolean isTied() {
        return tied;
    }

    /** Tells whether it may: a proxy does not show in what another class writes of itself. */
    public boolean mayBeTied() {
        return tied || (opaqueHolder && HibernateParts.PRESENT);
    }

    /** Refuses a value that still holds a loaded Hibernate collection or proxy. */
    public void requirePlain() {
        if (loadedWrapper != null) {
            throw Refusals.at(
                    root,
                    loadedWrapper,
                    "is Hibernate's, and its holder cannot be given a plain one in its place. Cache a DTO");
        }
    }

    /** Returns why a decoded copy is not faithful, or null if it is. */
    @Nullable
    public UncacheableException faultOf(Object copy, boolean exact) {
        ValueGraph other = of(copy, valueClasses, maxBytes, true);
        // In a cycle, a record cannot be referred to before its constructor has run.
        if (cyclic && (other.references < references || !other.census.findsItsOwnKeys())) {
            return Refusals.brokenCycle(root);
        }
        return census.faultOf(other.census, root, allowPartial, exact);
    }

    private void visit(@Nullable Object object, FieldPath path, int depth) {
        if (object == null) {
            add(1);
            return;
        }
        if (mocks.kindOf(object) != Mocks.Kind.NONE) {
            throw Refusals.holds(
                    root, object.getClass(), path, "is a mock, whose answers no copy would give. Use a real instance");
        }
        CopyTraits traits = valueClasses.traits(object.getClass());
        if (traits.hibernate().wraps()) {
            visitHibernateWrapper(object, traits.hibernate(), path, depth);
            return;
        }
        references++;
        name(object instanceof Enum<?> constant ? constant.getDeclaringClass() : object.getClass());
        if (isWrittenByName(object, traits, path)) {
            add(1);
            return;
        }
        ValueClass type = accept(object, path);
        census.addState(HiddenState.of(object), path);
        if (type.leaf()) {
            add(type.primitiveBytes());
            visitLeaf(object, path);
            return;
        }
        Boolean earlier = finished.putIfAbsent(object, false);
        add(1);
        if (earlier != null) {
            cyclic |= !earlier;
            tree &= type.immutable() && isEmpty(object);
            return;
        }
        if (depth == MAX_DEPTH) {
            throw Refusals.tooDeep(root);
        }
        visitFields(object, type, traits, path, depth + 1);
        visitContents(object, type, traits, path, depth + 1);
        // Asking a set that is Hibernate's could load it.
        census.addState(
                !tied && Wrappers.ignoresCase(object) ? List.of("ignores case", object instanceof Set<?>) : null, path);
        finished.put(object, true);
    }

    private void visitHibernateWrapper(Object wrapper, HibernateParts.Role role, FieldPath path, int depth) {
        tied = true;
        Object loaded = HibernateParts.loaded(wrapper, role);
        if (loaded == null) {
            leaveOut(path);
        } else {
            loadedWrapper = path;
            visit(loaded, path, depth);
        }
    }

    private void leaveOut(FieldPath unloaded) {
        if (!allowPartial) {
            throw Refusals.unloaded(root, unloaded);
        }
        needsExact = true;
    }

    /** A class with its own {@code readResolve} or {@code writeReplace} may well find its singletons without our help. */
    private boolean isWrittenByName(Object object, CopyTraits traits, FieldPath path) {
        Field constant = traits.constantOf(object);
        // A page compares its unsorted Sort and its Unpaged by value, and so can keep the compiled serializers.
        if (constant == null
                || (path.field() != null
                        && AllowedClasses.isPaging(
                                path.field().getDeclaringClass().getName()))) {
            return false;
        }
        census.addConstant(constant, path);
        needsExact |= !traits.resolves() && !inJson;
        return !traits.resolves();
    }

    private void visitFields(Object object, ValueClass type, CopyTraits traits, FieldPath path, int depth) {
        if (traits.hibernate() == HibernateParts.Role.ENHANCED) {
            tied = true;
            HibernateParts.unloadedFields(object).forEach(field -> leaveOut(path.to(field)));
        }
        if (!Classes.isJdk(object.getClass()) && !object.getClass().isArray()) {
            census.addObject(object, type.references(), traits, path, inSerialForm);
        }
        add(type.primitiveBytes());
        boolean outer = inJson;
        inJson |= traits.json();
        for (Field field : type.references()) {
            visit(ReflectionUtils.getField(field, object), path.to(field), depth);
        }
        inJson = outer;
    }

    private void visitContents(Object object, ValueClass type, CopyTraits traits, FieldPath path, int depth) {
        if (object instanceof Object[] array) {
            visitAll(Arrays.asList(array), path, depth);
        } else if (object.getClass().isArray()) {
            add((long) Array.getLength(object)
                    * ValueClass.leastBytes(object.getClass().getComponentType(), true));
        } else if (object instanceof CharSequence text && Classes.isJdk(text.getClass())) {
            add(text.length());
        } else if (type.container()) {
            visitContainer(traits.base() != null ? traits.base().plain(object) : object, traits, path, depth);
        }
        // These write objects that the walk may not see, and so cannot vouch for.
        tree &= !type.selfWriting() && !(object instanceof Throwable);
        if (type.selfWriting() && !inJson) {
            opaqueHolder |= !traits.json() && PlainGraph.isHolder(object.getClass());
            census.addStreamData(StreamData.of(object), path);
            List<Object> written = SerialContents.of(object, classes);
            needsExact |= written.stream().anyMatch(SerialContents::isJsonText);
            boolean outer = inSerialForm;
            inSerialForm = true;
            visitAll(written, path, depth);
            inSerialForm = outer;
        }
    }

    private void visitContainer(Object container, CopyTraits traits, FieldPath path, int depth) {
        Object source = Wrappers.telltaleSource(container);
        if (source != null) {
            needsExact |= !valueClasses.traits(source.getClass()).hibernate().wraps();
            visit(source, path, depth);
            return;
        }
        for (Object inner = Wrappers.unwrap(container); inner != null; inner = Wrappers.unwrap(inner)) {
            accept(inner, path);
        }
        if (container instanceof Properties properties
                && !properties.keySet().containsAll(properties.stringPropertyNames())) {
            throw Refusals.holds(root, Properties.class, path, "has defaults, which would be lost. Copy them into it");
        }
        census.addContainer(container);
        for (Collection<?> elements : JdkTypes.contents(container)) {
            visitAll(elements, path, depth);
        }
        census.addElements(container, traits.base() != null, path, inSerialForm);
    }

    private void visitAll(Collection<?> elements, FieldPath container, int depth) {
        requireRoom(elements.size());
        FieldPath path = container.toElements();
        for (Object element : elements) {
            visit(element, path, depth);
        }
    }

    private ValueClass accept(Object object, FieldPath path) {
        ValueClass type = valueClasses.of(object.getClass());
        if (type.refusal() != null) {
            throw Refusals.holds(root, object.getClass(), path, type.refusal());
        }
        return type;
    }

    private void visitLeaf(Object leaf, FieldPath path) {
        if (leaf instanceof String text) {
            add(text.length());
        } else if (leaf instanceof BigInteger number) {
            add(number.bitLength() / Byte.SIZE);
        } else if (leaf instanceof BigDecimal number) {
            add(number.precision() / 3);
        } else if (leaf instanceof Class<?> named) {
            name(named);
        } else if (leaf instanceof Path file && !file.getFileSystem().equals(FileSystems.getDefault())) {
            throw Refusals.holds(root, Path.class, path, "belongs to another file system. Cache its URI instead");
        }
    }

    private void name(Class<?> type) {
        (inJson ? jsonClasses : classes).add(type);
    }

    /** The JDK hands out one instance of each empty thing, and meeting that twice is no sharing. */
    private static boolean isEmpty(Object object) {
        return Classes.isJdk(object.getClass())
                && ((object instanceof Collection<?> collection && collection.isEmpty())
                        || (object instanceof Map<?, ?> map && map.isEmpty())
                        || (object instanceof Optional<?> optional && optional.isEmpty()));
    }

    private void add(long bytes) {
        requireRoom(bytes);
        leastBytes += bytes;
    }

    private void requireRoom(long bytes) {
        if (bytes > maxBytes - leastBytes) {
            throw Refusals.tooLarge(root, maxBytes);
        }
    }
}
