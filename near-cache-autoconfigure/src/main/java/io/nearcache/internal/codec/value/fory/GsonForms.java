package io.nearcache.internal.codec.value.fory;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ClassUtils;

/** Gson's map and number, which replace themselves with classes of the JDK that never turn back. */
final class GsonForms {

    private static final String MAP = "com.google.gson.internal.LinkedTreeMap";
    private static final String NUMBER = "com.google.gson.internal.LazilyParsedNumber";

    private GsonForms() {}

    static boolean includes(Class<?> type) {
        return type.getName().equals(MAP) || type.getName().equals(NUMBER);
    }

    static Serializer<?> serializer(TypeResolver resolver, Class<?> type) {
        return type.getName().equals(MAP)
                ? new PartsSerializer<Map<?, ?>>(
                        resolver, type, 1, map -> List.of(new LinkedHashMap<>(map)), parts -> map(type, parts[0]))
                : new PartsSerializer<Object>(
                        resolver, type, 1, number -> List.of(number.toString()), parts -> number(type, parts[0]));
    }

    @SuppressWarnings("unchecked") // It is empty.
    private static Map<?, ?> map(Class<?> type, Object entries) {
        Map<Object, Object> map = (Map<Object, Object>) BeanUtils.instantiateClass(type);
        map.putAll((Map<?, ?>) entries);
        return map;
    }

    private static Object number(Class<?> type, Object text) {
        return BeanUtils.instantiateClass(
                Objects.requireNonNull(ClassUtils.getConstructorIfAvailable(type, String.class)), text);
    }
}
