package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The JDK collection that a class extends. Its state is moved to and from a plain instance field by field, so that none
 * of the subclass's overrides runs, and nothing stays that its constructor added.
 */
public final class CollectionBase {

    /** Where maps remember their views, each of which belongs to one instance. */
    private static final Set<String> VIEWS = Set.of("keySet", "values", "entrySet", "navigableKeySet", "descendingMap");

    private static final RawField ACCESS_ORDER = RawField.named(LinkedHashMap.class, "accessOrder");

    private final Class<?> type;
    private final List<RawField> state;
    private final Supplier<Object> blank;

    private CollectionBase(Class<?> type) {
        this.type = type;
        this.state = RawField.allOf(type).stream()
                .filter(raw -> !VIEWS.contains(raw.field().getName()))
                .toList();
        this.blank = RawField.blanks(type);
    }

    static @Nullable CollectionBase of(Class<?> subclass) {
        Class<?> base = Classes.jdkBase(subclass);
        boolean collection = Collection.class.isAssignableFrom(base) || Map.class.isAssignableFrom(base);
        return collection && JdkTypes.isContainer(base) && !Modifier.isAbstract(base.getModifiers())
                ? new CollectionBase(base)
                : null;
    }

    public static boolean isInAccessOrder(Object container) {
        return container instanceof LinkedHashMap<?, ?> && Boolean.TRUE.equals(ACCESS_ORDER.get(container));
    }

    /** Returns an instance of the JDK's class with the same contents, which is only to be read. */
    public Object plain(Object instance) {
        Object plain = blank.get();
        state.forEach(field -> field.set(plain, field.get(instance)));
        return plain;
    }

    /** Gives an instance the contents of a plain collection that nobody else holds. */
    public void fill(Object instance, Object plain) {
        if (plain.getClass() != type) {
            throw ByteReader.damaged();
        }
        state.forEach(field -> field.set(instance, field.get(plain)));
    }
}
