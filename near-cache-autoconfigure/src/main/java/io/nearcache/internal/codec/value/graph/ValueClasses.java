package io.nearcache.internal.codec.value.graph;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Remembers what is known of each class. A {@code ClassValue} would tie this library's class loader to the JDK's classes. */
public final class ValueClasses {

    private final Map<Class<?>, ValueClass> known = new ConcurrentHashMap<>();
    private final Map<Class<?>, CopyTraits> traits = new ConcurrentHashMap<>();
    private final Map<Class<?>, PlainGraph.Layout> layouts = new ConcurrentHashMap<>();

    public CopyTraits traits(Class<?> type) {
        CopyTraits found = traits.get(type);
        return found != null ? found : traits.computeIfAbsent(type, CopyTraits::of);
    }

    PlainGraph.Layout layout(Class<?> type) {
        return layouts.computeIfAbsent(type, PlainGraph.Layout::of);
    }

    public ValueClass of(Class<?> type) {
        ValueClass facts = known.get(type);
        if (facts == null) {
            facts = ValueClass.of(type);
            known.put(type, facts);
        }
        return facts;
    }

    public void clear() {
        known.clear();
        traits.clear();
        layouts.clear();
    }
}
