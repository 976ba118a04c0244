package io.nearcache.internal.codec.key;

import static io.nearcache.internal.codec.key.KeyClasses.call;

import io.nearcache.internal.codec.key.KeyShape.Known;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The forms of Protocol Buffers. A message's own bytes will not do, since they keep the order of its maps. */
final class ProtobufKeys {

    private static final String PACKAGE = "com.google.protobuf.";

    private ProtobufKeys() {}

    static @Nullable KeyShape of(Class<?> type) {
        if (KeyClasses.isA(type, PACKAGE + "ByteString")) {
            return new Known(PACKAGE + "ByteString", bytes -> List.of(call(bytes, "toByteArray")));
        }
        if (KeyClasses.isA(type, PACKAGE + "GeneratedMessage")
                || KeyClasses.isA(type, PACKAGE + "GeneratedMessageV3")) {
            return new Known(
                    type.getName(),
                    message -> List.of(fields(message), call(call(message, "getUnknownFields"), "toByteArray")));
        }
        return null;
    }

    private static Map<Object, Object> fields(Object message) {
        Map<Object, Object> fields = new HashMap<>();
        ((Map<?, ?>) call(message, "getAllFields"))
                .forEach((field, value) -> fields.put(
                        call(field, "getNumber"), (Boolean) call(field, "isMapField") ? map(value) : plain(value)));
        return fields;
    }

    private static Map<Object, Object> map(Object entries) {
        Map<Object, Object> map = new HashMap<>();
        for (Object entry : (List<?>) entries) {
            map.put(call(entry, "getKey"), plain(call(entry, "getValue")));
        }
        return map;
    }

    private static Object plain(Object value) {
        if (value instanceof List<?> repeated) {
            return repeated.stream().map(ProtobufKeys::plain).toList();
        }
        boolean constant = value.getClass().getName().equals(PACKAGE + "Descriptors$EnumValueDescriptor");
        return constant ? call(value, "getNumber") : value;
    }
}
