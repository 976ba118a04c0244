package io.nearcache.internal.settings;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;

/**
 * What the application set for its earlier provider in one place.
 *
 * @param source that place, for the log
 * @param unread whether it may hold a lifetime that cannot be read
 */
public record Inheritance(
        String source,
        @Nullable Duration lifetime,
        @Nullable Integer size,
        boolean byReference,
        boolean withoutNulls,
        boolean unread) {

    /** To other providers zero is at once, and to ours no limit. */
    private static final Duration SHORTEST = Duration.ofMillis(1);

    private static final Duration LONGEST = Duration.ofDays(100 * 365);

    public Inheritance {
        if (lifetime != null) {
            lifetime = Stream.of(SHORTEST, lifetime, LONGEST).sorted().toList().get(1);
        }
    }

    public static Inheritance unread(String source) {
        return new Inheritance(source, null, null, false, false, true);
    }

    static Comparator<Inheritance> longestFirst() {
        return Comparator.comparing(each -> each.lifetime == null ? LONGEST : each.lifetime, Comparator.reverseOrder());
    }

    void applyTo(NearCacheSettings.Builder builder) {
        if (lifetime != null) {
            builder.fallbackTimeToLive(lifetime);
        }
        if (size != null) {
            builder.evictionSize(size);
        }
        if (byReference) {
            builder.inMemoryFormat(InMemoryFormat.OBJECT);
        }
        if (withoutNulls) {
            builder.nullTimeToLive(Duration.ZERO);
        }
    }

    /** Returns the parts of this that no other setting has overruled, each as the setting that says the same. */
    List<String> inForce(NearCacheSettings settings) {
        List<String> parts = new ArrayList<>();
        if (settings.remoteTimeToLive().equals(lifetime)) {
            parts.add("time-to-live: " + text(settings.remoteTimeToLive()));
        }
        if (size != null && size == settings.evictionSize()) {
            parts.add("eviction.size: " + size);
        }
        if (byReference && settings.inMemoryFormat() == InMemoryFormat.OBJECT) {
            parts.add("in-memory-format: object");
        }
        if (withoutNulls && Duration.ZERO.equals(settings.nullTimeToLive())) {
            parts.add("null-time-to-live: not-cached");
        }
        return parts;
    }

    private static String text(Duration time) {
        ChronoUnit unit = Stream.of(ChronoUnit.HOURS, ChronoUnit.MINUTES, ChronoUnit.SECONDS)
                .filter(each -> time.toMillis() % each.getDuration().toMillis() == 0)
                .findFirst()
                .orElse(ChronoUnit.MILLIS);
        return DurationStyle.SIMPLE.print(time, unit);
    }
}
