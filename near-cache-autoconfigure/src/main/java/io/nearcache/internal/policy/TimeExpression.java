package io.nearcache.internal.policy;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAccessor;
import java.util.Date;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.expression.EvaluationException;

/**
 * A time in an annotation: absent, fixed, or SpEL.
 *
 * @param never what that word stands for
 */
record TimeExpression(@Nullable Duration fixed, Expressions.@Nullable Parsed expression, Duration never) {

    static final Duration LONGEST = Duration.ofDays(100 * 365);

    static TimeExpression parse(String attribute, String written, Duration never, Expressions expressions) {
        String text = expressions.resolvePlaceholders(attribute, written);
        if (text.startsWith("#") || text.startsWith("@")) {
            return new TimeExpression(null, expressions.parse(attribute, text), never);
        }
        try {
            Duration time = text.isEmpty() ? null : fromText(text, never);
            if (time != null && time.isNegative()) {
                throw expressions.wrong(attribute + " is " + text + ". Make it 0 or more");
            }
            return new TimeExpression(time == null ? null : bounded(time), null, never);
        } catch (IllegalArgumentException e) {
            throw expressions.wrong(
                    attribute + " is '" + text + "', which is no time. Write a duration such as 10m or PT10M, never, "
                            + "a ${placeholder} that has a value, or SpEL that starts with # or @");
        }
    }

    boolean isSet() {
        return fixed != null || expression != null;
    }

    /** Returns {@code null} if the time is absent, and throws if its expression gives none. */
    @Nullable
    Duration evaluate(MethodCall call, @Nullable Object result) {
        return expression == null ? fixed : bounded(toDuration(expression.evaluate(call, result)));
    }

    @SuppressWarnings("JavaUtilDate") // Token libraries still give one.
    private Duration toDuration(@Nullable Object value) {
        if (value instanceof Duration time) {
            return time;
        } else if (value instanceof Number seconds) {
            return Duration.ofMillis(Math.round(seconds.doubleValue() * 1000));
        } else if (value instanceof TemporalAccessor end) {
            return Duration.between(Instant.now(), Instant.from(end));
        } else if (value instanceof Date end) {
            return Duration.between(Instant.now(), Instant.ofEpochMilli(end.getTime()));
        } else if (value instanceof CharSequence text) {
            return fromText(text.toString(), never);
        }
        throw new EvaluationException("A time must be a Duration, an Instant or seconds, but is "
                + (value == null ? "null" : "a " + value.getClass().getName()));
    }

    private static Duration fromText(String text, Duration never) {
        return text.equalsIgnoreCase("never") ? never : DurationStyle.detectAndParse(text, ChronoUnit.SECONDS);
    }

    private static Duration bounded(Duration time) {
        return time.isNegative() ? Duration.ZERO : time.compareTo(LONGEST) > 0 ? LONGEST : time;
    }
}
