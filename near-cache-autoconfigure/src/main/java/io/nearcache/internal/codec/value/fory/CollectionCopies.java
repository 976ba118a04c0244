package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.value.graph.CollectionBase;
import io.nearcache.internal.codec.value.graph.HibernateParts;
import io.nearcache.internal.codec.value.graph.JdkTypes;
import io.nearcache.internal.codec.value.graph.Wrappers;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;
import org.apache.fory.serializer.collection.CollectionSerializer;
import org.apache.fory.serializer.collection.MapSerializer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;

/**
 * Writes the JDK's views, wrappers and rarer collections as just their elements, and reads them into a plain collection of the
 * same kind and order. Fory would write a view's whole source, and fails on a null in {@code Stream.toList()}.
 */
// Fory's collection serializers are written in raw types, and only LinkedList is both a list and a queue.
@SuppressWarnings({"unchecked", "JdkObsolete"})
final class CollectionCopies {

    // How an exact payload holds a collection.
    private static final byte PLAIN = 0;
    private static final byte ACCESS_ORDER = 1;
    private static final byte WRAPPED = 2;

    private CollectionCopies() {}

    /** Returns the classes for which Fory brings a serializer that has to be replaced. */
    static List<Class<?>> builtIn() {
        List<Object> samples = new ArrayList<>(List.of(
                List.of(),
                List.of(1),
                List.of(1, 2, 3).subList(0, 1),
                Set.of(),
                Set.of(1),
                Map.of(),
                Map.of(1, 1),
                new ArrayList<>().subList(0, 0),
                Collections.singletonList(1).subList(0, 0),
                new LinkedList<>().subList(0, 0),
                Collections.newSetFromMap(new HashMap<>()),
                new ArrayBlockingQueue<>(1),
                ConcurrentHashMap.newKeySet()));
        List<Class<?>> classes = new ArrayList<>();
        samples.forEach(sample -> classes.add(sample.getClass()));
        for (Class<?> nested : Collections.class.getDeclaredClasses()) {
            if (nested.getSimpleName()
                    .matches(
                            "(Unmodifiable|Synchronized)(Collection|(RandomAccess)?List|(Sorted|Navigable)?(Set|Map))")) {
                classes.add(nested);
            }
        }
        return classes;
    }

    /**
     * Returns the serializer for a collection or map of the JDK, or null where Fory's own is right.
     *
     * @param exact whether to keep an access order, and a wrapper's {@link Wrappers#telltaleSource}
     */
    static @Nullable Serializer<?> serializer(TypeResolver resolver, Class<?> type, boolean exact) {
        if (Map.class.isAssignableFrom(type)) {
            return new MapCopy(resolver, type, exact);
        }
        return EnumSet.class.isAssignableFrom(type) ? null : new CollectionCopy(resolver, type, exact);
    }

    private static boolean isSorted(Class<?> type) {
        return SortedSet.class.isAssignableFrom(type)
                || SortedMap.class.isAssignableFrom(type)
                || type == PriorityBlockingQueue.class;
    }

    /** Returns what makes the empty collection to read into, from a size or capacity and a comparator. */
    private static BiFunction<Integer, @Nullable Comparator<Object>, Object> maker(Class<?> type) {
        if (type == PriorityBlockingQueue.class) {
            return (size, order) -> new PriorityBlockingQueue<>(size + 1, order);
        } else if (type == ArrayBlockingQueue.class) {
            return (capacity, order) -> new ArrayBlockingQueue<>(capacity);
        } else if (type == LinkedBlockingDeque.class) {
            return (capacity, order) -> new LinkedBlockingDeque<>(capacity);
        } else if (type == ConcurrentHashMap.KeySetView.class) {
            return (size, order) -> ConcurrentHashMap.newKeySet();
        } else if (Modifier.isPublic(type.getModifiers())) {
            return (size, order) -> BeanUtils.instantiateClass(type);
        } else if (ConcurrentNavigableMap.class.isAssignableFrom(type)) {
            return (size, order) -> new ConcurrentSkipListMap<>(order);
        } else if (SortedMap.class.isAssignableFrom(type)) {
            return (size, order) -> new TreeMap<>(order);
        } else if (Map.class.isAssignableFrom(type)) {
            return (size, order) -> new LinkedHashMap<>();
        } else if (SortedSet.class.isAssignableFrom(type)) {
            return (size, order) -> new TreeSet<>(order);
        } else if (Set.class.isAssignableFrom(type)) {
            return (size, order) -> new LinkedHashSet<>();
        } else if (Queue.class.isAssignableFrom(type)) {
            return (size, order) -> new LinkedList<>();
        }
        return (size, order) -> new ArrayList<>(size);
    }

    /** What collections and maps have in common. */
    private static final class Recipe {

        private final Class<?> type;
        private final boolean exact;
        private final boolean sorted;
        private final boolean bounded;
        private final boolean shared;
        private final BiFunction<Integer, @Nullable Comparator<Object>, Object> maker;
        private final UnaryOperator<Object> wrapper;
        private final Deque<Object> unfinished = new ArrayDeque<>();

        Recipe(TypeResolver resolver, Class<?> type, boolean exact) {
            this.exact = exact;
            this.type = type;
            this.sorted = isSorted(type);
            this.bounded = type == ArrayBlockingQueue.class || type == LinkedBlockingDeque.class;
            this.shared = resolver.getConfig().trackingRef();
            this.maker = maker(type);
            this.wrapper = Wrappers.like(type);
        }

        /** Returns whether the elements have to follow. */
        boolean writeHead(WriteContext context, Object container) {
            Object source = exact ? Wrappers.telltaleSource(container) : null;
            int size = source != null
                    ? 0
                    : container instanceof Map<?, ?> map ? map.size() : ((Collection<?>) container).size();
            context.getBuffer().writeVarUInt32Small7(size);
            if (exact) {
                context.getBuffer()
                        .writeByte(
                                source != null
                                        ? WRAPPED
                                        : CollectionBase.isInAccessOrder(container) ? ACCESS_ORDER : PLAIN);
            }
            if (source != null) {
                ExactSerializers.writeRef(context, source, HibernateParts.roleOf(source));
                return false;
            }
            if (sorted) {
                context.writeRef(JdkTypes.comparator(container));
            } else if (bounded) {
                context.getBuffer().writeVarUInt32(size + ((BlockingQueue<?>) container).remainingCapacity());
            }
            return true;
        }

        /** An element may refer back to its collection, and has to find it wrapped before it is full. */
        Object readHead(ReadContext context, int size) {
            byte form = exact ? context.getBuffer().readByte() : PLAIN;
            Object plain =
                    switch (form) {
                        case PLAIN -> readEmpty(context, size);
                        case ACCESS_ORDER -> new LinkedHashMap<>(16, 0.75f, true);
                        case WRAPPED -> context.readRef();
                        default -> throw ByteReader.damaged();
                    };
            // A source may be a singleton, which bytes must not add to.
            if (size != 0 && form == WRAPPED) {
                throw ByteReader.damaged();
            }
            if (shared) {
                unfinished.push(wrapper.apply(plain));
                context.reference(unfinished.peek());
            }
            return plain;
        }

        private Object readEmpty(ReadContext context, int size) {
            int capacity = bounded ? context.getBuffer().readVarUInt32() : size;
            if (type == ArrayBlockingQueue.class) {
                context.reserveGraphMemory((long) capacity * Integer.BYTES);
            }
            return maker.apply(capacity, sorted ? (Comparator<Object>) context.readRef() : null);
        }

        Object finish(Object plain) {
            return shared ? unfinished.pop() : wrapper.apply(plain);
        }
    }

    private static final class CollectionCopy extends CollectionSerializer<Collection<?>> {

        private final Recipe recipe;

        CollectionCopy(TypeResolver resolver, Class<?> type, boolean exact) {
            super(resolver, (Class<Collection<?>>) type, true);
            this.recipe = new Recipe(resolver, type, exact);
        }

        @Override
        public Collection<?> onCollectionWrite(WriteContext context, Collection<?> value) {
            return recipe.writeHead(context, value) ? value : List.of();
        }

        @Override
        public Collection<?> newCollection(ReadContext context, boolean elementsTakeBytes) {
            int size = readCollectionSize(context, context.getBuffer(), elementsTakeBytes);
            Collection<?> plain = (Collection<?>) recipe.readHead(context, size);
            setNumElements(size);
            return plain;
        }

        @Override
        @SuppressWarnings("rawtypes")
        public Collection<?> onCollectionRead(Collection plain) {
            return (Collection<?>) recipe.finish(plain);
        }
    }

    private static final class MapCopy extends MapSerializer<Map<?, ?>> {

        private final Recipe recipe;

        MapCopy(TypeResolver resolver, Class<?> type, boolean exact) {
            super(resolver, (Class<Map<?, ?>>) type, true);
            this.recipe = new Recipe(resolver, type, exact);
        }

        @Override
        public Map<?, ?> onMapWrite(WriteContext context, Map<?, ?> value) {
            return recipe.writeHead(context, value) ? value : Map.of();
        }

        @Override
        public Map<?, ?> newMap(ReadContext context, boolean entriesTakeBytes) {
            int size = readMapSize(context, context.getBuffer(), entriesTakeBytes);
            Map<?, ?> plain = (Map<?, ?>) recipe.readHead(context, size);
            setNumElements(size);
            return plain;
        }

        @Override
        @SuppressWarnings("rawtypes")
        public Map<?, ?> onMapRead(Map plain) {
            return (Map<?, ?>) recipe.finish(plain);
        }
    }
}
