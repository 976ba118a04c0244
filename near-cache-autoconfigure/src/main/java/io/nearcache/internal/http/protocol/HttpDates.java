package io.nearcache.internal.http.protocol;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The three date forms of RFC 9110, section 5.6.7. Spring's parser takes forms that a cache must treat as expired, such as
 * other zones, and misreads the two obsolete ones.
 */
public final class HttpDates {

    /** Stands for a date that is absent or invalid. It is earlier than every valid one. */
    public static final long NONE = Long.MIN_VALUE;

    private static final List<String> MONTHS =
            List.of("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec");
    private static final String WEEKDAY = "(?:mon|tue|wed|thu|fri|sat|sun)";
    private static final String MONTH = "(?<month>" + String.join("|", MONTHS) + ")";
    private static final String TIME = "(?<hour>\\d\\d):(?<minute>\\d\\d):(?<second>[0-5]\\d|60)";
    private static final List<Pattern> FORMS = List.of(
            Pattern.compile(WEEKDAY + ", (?<day>\\d\\d) " + MONTH + " (?<year>\\d{4}) " + TIME + " gmt"),
            Pattern.compile("(?:mon|tues|wednes|thurs|fri|satur|sun)day, (?<day>\\d\\d)-" + MONTH + "-(?<year>\\d\\d) "
                    + TIME + " gmt"),
            Pattern.compile(WEEKDAY + " " + MONTH + " (?<day>[ \\d]\\d) " + TIME + " (?<year>\\d{4})"));
    private static final DateTimeFormatter FORMAT = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
            .withZone(ZoneOffset.UTC);

    private HttpDates() {}

    public static String format(long millis) {
        return FORMAT.format(Instant.ofEpochMilli(millis));
    }

    /** Returns the time of a field that has exactly one line, or {@link #NONE}. The present places a two-digit year. */
    public static long parse(List<String> lines, long now) {
        if (lines.size() == 1) {
            String text = lines.get(0).trim().toLowerCase(Locale.ROOT);
            for (Pattern form : FORMS) {
                Matcher date = form.matcher(text);
                if (date.matches()) {
                    return millisOf(date, now);
                }
            }
        }
        return NONE;
    }

    private static long millisOf(Matcher date, long now) {
        int year = number(date, "year");
        if (date.group("year").length() == 2) {
            int latest = Instant.ofEpochMilli(now).atOffset(ZoneOffset.UTC).getYear() + 50;
            year = latest - Math.floorMod(latest - year, 100);
        }
        try {
            int month = MONTHS.indexOf(date.group("month")) + 1;
            return LocalDateTime.of(year, month, number(date, "day"), number(date, "hour"), number(date, "minute"))
                    .plusSeconds(number(date, "second"))
                    .toInstant(ZoneOffset.UTC)
                    .toEpochMilli();
        } catch (DateTimeException e) {
            return NONE;
        }
    }

    private static int number(Matcher date, String group) {
        return Integer.parseInt(date.group(group).trim());
    }
}
