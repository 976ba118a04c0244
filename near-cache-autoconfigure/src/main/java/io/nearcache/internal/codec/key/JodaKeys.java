package io.nearcache.internal.codec.key;

import static io.nearcache.internal.codec.key.KeyClasses.call;

import io.nearcache.internal.codec.key.KeyShape.Known;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** The forms of Joda-Time, whose classes equal all others of their interface. */
final class JodaKeys {

    static final String PACKAGE = "org.joda.time.";

    private JodaKeys() {}

    static @Nullable KeyShape of(Class<?> owner) {
        return switch (owner.getName().substring(PACKAGE.length())) {
            case "base.AbstractInstant" ->
                new Known(
                        PACKAGE + "ReadableInstant",
                        instant -> List.of(call(instant, "getMillis"), call(instant, "getChronology")));
            case "base.AbstractPartial", "LocalDate", "LocalTime", "LocalDateTime" ->
                new Known(PACKAGE + "ReadablePartial", JodaKeys::partial);
            case "chrono.ISOChronology" -> new Known(owner.getName(), JodaKeys::zone);
            default -> null;
        };
    }

    private static List<?> partial(Object partial) {
        List<Object> fields = Arrays.stream((Object[]) call(partial, "getFieldTypes"))
                .map(field -> call(field, "getName"))
                .toList();
        return List.of(fields, call(partial, "getValues"), call(partial, "getChronology"));
    }

    /** An application can make a zone with rules of its own under any id. */
    private static @Nullable List<?> zone(Object chronology) {
        Object zone = call(chronology, "getZone");
        Object id = call(zone, "getID");
        Method forId = ClassUtils.getMethod(zone.getClass(), "forID", String.class);
        return zone.equals(ReflectionUtils.invokeMethod(forId, null, id)) ? List.of(id) : null;
    }
}
