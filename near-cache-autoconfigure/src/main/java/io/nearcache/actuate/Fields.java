package io.nearcache.actuate;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds a JSON object of plain values, which no setting of a JSON library renames or formats differently. */
final class Fields {

    private final Map<String, Object> values = new LinkedHashMap<>();

    /** Adds a field, unless its value is unknown. */
    Fields with(String name, @Nullable Object value) {
        if (value != null) {
            values.put(name, plain(value));
        }
        return this;
    }

    Fields withMillis(String name, @Nullable Duration time) {
        return with(name, time == null ? null : time.toNanos() / 1e6);
    }

    /** Adds a ratio, unless there is nothing to divide by. */
    Fields withRatio(String name, long part, long whole) {
        return with(name, whole == 0 ? null : (double) part / whole);
    }

    Map<String, Object> toMap() {
        return values;
    }

    static String nameOf(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static Object plain(Object value) {
        if (value instanceof Fields nested) {
            return nested.values;
        }
        if (value instanceof List<?> list) {
            return list.stream().map(Fields::plain).toList();
        }
        if (value instanceof Enum<?> constant) {
            return nameOf(constant);
        }
        return value instanceof Number || value instanceof Boolean ? value : value.toString();
    }
}
