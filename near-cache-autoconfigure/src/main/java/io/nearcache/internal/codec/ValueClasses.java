package io.nearcache.internal.codec;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Remembers each {@link ValueClass}. A {@code ClassValue} would tie this library's class loader to the JDK's classes. */
final class ValueClasses {

    private final Map<Class<?>, ValueClass> known = new ConcurrentHashMap<>();

    ValueClass of(Class<?> type) {
        ValueClass facts = known.get(type);
        if (facts == null) {
            facts = ValueClass.of(type);
            known.put(type, facts);
        }
        return facts;
    }

    void clear() {
        known.clear();
    }
}
