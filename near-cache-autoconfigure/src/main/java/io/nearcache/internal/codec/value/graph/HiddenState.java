package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.RawField;
import java.net.Inet6Address;
import java.util.Calendar;
import java.util.List;
import java.util.Objects;
import java.util.TimeZone;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What Fory leaves out of some of the JDK's values. Most instances have the usual state, and their copies are faithful. */
public final class HiddenState {

    private static final RawField PATTERN_FLAGS = RawField.named(Pattern.class, "flags");

    private HiddenState() {}

    /** Returns texts and numbers that a copy must have too, or null for an object that has no such state. */
    static @Nullable List<Object> of(Object object) {
        if (object instanceof Pattern pattern) {
            return List.of(pattern.pattern(), givenFlags(pattern));
        } else if (object instanceof TimeZone zone) {
            return List.of(zone.getID(), zone.getRawOffset(), zone.useDaylightTime());
        } else if (object instanceof Calendar calendar) {
            return List.of(calendar.getCalendarType(), Objects.requireNonNull(of(calendar.getTimeZone())));
        }
        return object instanceof Inet6Address address ? List.of(address.getScopeId()) : null;
    }

    /** {@code flags()} adds those that the expression sets on its way, which would then hold from its start. */
    public static int givenFlags(Pattern pattern) {
        return (Integer) Objects.requireNonNull(PATTERN_FLAGS.get(pattern));
    }
}
