package io.nearcache.internal.codec;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.ArrayList;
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
 * allocated, and finds the classes whose shapes the payload has to name.
 */
final class ValueGraph {

    static final int MAX_DEPTH = 512;

    private final Object root;
    private final ValueClasses valueClasses;
    private final long maxBytes;

    /** True for an object whose own walk has ended. */
    private final IdentityHashMap<Object, Boolean> finished = new IdentityHashMap<>();

    private final Set<Class<?>> classes = new HashSet<>();
    private final List<Object> lookups = new ArrayList<>();
    private final List<@Nullable String> messages = new ArrayList<>();
    private long leastBytes;
    private long references;
    private boolean tree = true;
    private boolean cyclic;

    private ValueGraph(Object root, ValueClasses valueClasses, long maxBytes) {
        this.root = root;
        this.valueClasses = valueClasses;
        this.maxBytes = maxBytes;
    }

    static ValueGraph of(Object value, ValueClasses classes, long maxBytes) {
        ValueGraph graph = new ValueGraph(value, classes, maxBytes);
        graph.visit(value, null, 0);
        return graph;
    }

    /** Returns the class of every object in the value. */
    Set<Class<?>> classes() {
        return classes;
    }

    /** Tells whether each object that has an identity worth keeping occurs only once. */
    boolean isTree() {
        return tree;
    }

    /**
     * Refuses the value unless its decoded copy is whole. In a cycle, a record cannot be referred to before its constructor has
     * run, and a set may hash an element whose fields are still empty. And Fory stores what {@code getMessage()} returns, which
     * an override may then add to a second time.
     */
    void requireWhole(Object copy) {
        if (!cyclic && messages.isEmpty()) {
            return;
        }
        ValueGraph other = of(copy, valueClasses, maxBytes);
        if (!new HashSet<>(messages).containsAll(other.messages)) {
            throw Refusals.alteredMessage(root);
        }
        if (cyclic
                && (other.references != references || !other.lookups.stream().allMatch(ValueGraph::findsItsOwnKeys))) {
            throw Refusals.brokenCycle(root);
        }
    }

    private static boolean findsItsOwnKeys(Object lookup) {
        Set<?> keys = lookup instanceof Map<?, ?> map ? map.keySet() : (Set<?>) lookup;
        return keys.stream().allMatch(keys::contains);
    }

    private void visit(@Nullable Object object, @Nullable Field via, int depth) {
        if (object == null) {
            add(1);
            return;
        }
        references++;
        ValueClass type = accept(object, via);
        classes.add(object instanceof Enum<?> constant ? constant.getDeclaringClass() : object.getClass());
        if (type.leaf()) {
            add(type.primitiveBytes());
            visitLeaf(object, via);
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
        add(type.primitiveBytes());
        for (Field field : type.references()) {
            visit(ReflectionUtils.getField(field, object), field, depth + 1);
        }
        for (Collection<?> elements : contents(object, type, via)) {
            requireRoom(elements.size());
            for (Object element : elements) {
                visit(element, via, depth + 1);
            }
        }
        finished.put(object, true);
    }

    private ValueClass accept(Object object, @Nullable Field via) {
        ValueClass type = valueClasses.of(object.getClass());
        if (type.refusal() != null) {
            throw Refusals.holds(root, object.getClass(), via, type.refusal());
        }
        return type;
    }

    private void visitLeaf(Object leaf, @Nullable Field via) {
        if (leaf instanceof String text) {
            add(text.length());
        } else if (leaf instanceof BigInteger number) {
            add(number.bitLength() / Byte.SIZE);
        } else if (leaf instanceof BigDecimal number) {
            add(number.precision() / 3);
        } else if (leaf instanceof Class<?> named) {
            classes.add(named);
        } else if (leaf instanceof Path path && !path.getFileSystem().equals(FileSystems.getDefault())) {
            throw Refusals.holds(root, Path.class, via, "belongs to another file system. Cache its URI instead");
        }
    }

    private List<Collection<?>> contents(Object object, ValueClass type, @Nullable Field via) {
        if (object instanceof Object[] array) {
            return List.of(Arrays.asList(array));
        }
        if (object.getClass().isArray()) {
            add((long) Array.getLength(object)
                    * ValueClass.leastBytes(object.getClass().getComponentType(), true));
        } else if (object instanceof CharSequence text && Classes.isJdk(text.getClass())) {
            add(text.length());
        }
        List<Collection<?>> contents = type.container() ? containerContents(object, via) : List.of();
        // These write objects that the walk may not see, and so cannot vouch for.
        tree &= !type.selfWriting() && !(object instanceof Throwable);
        if (type.selfWriting()) {
            contents = new ArrayList<>(contents);
            contents.add(SerialContents.of(object, classes));
        }
        return contents;
    }

    private List<Collection<?>> containerContents(Object container, @Nullable Field via) {
        for (Object inner = Wrappers.unwrap(container); inner != null; inner = Wrappers.unwrap(inner)) {
            accept(inner, via);
        }
        if (container instanceof Properties properties
                && !properties.keySet().containsAll(properties.stringPropertyNames())) {
            throw Refusals.holds(root, Properties.class, via, "has defaults, which would be lost. Copy them into it");
        }
        if (container instanceof Set<?> || container instanceof Map<?, ?>) {
            lookups.add(container);
        } else if (container instanceof Throwable thrown) {
            messages.add(thrown.getMessage());
        }
        return JdkTypes.contents(container);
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
