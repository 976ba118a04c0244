package io.nearcache.internal.http.protocol;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The directives of a {@code Cache-Control} field, which Spring can write but not read.
 *
 * @param arguments by lower-case name, unquoted, and empty for a directive that has none
 */
public record Directives(Map<String, String> arguments) {

    public static final Directives NONE = new Directives(Map.of());

    /** Stands for a time that was not given. */
    public static final long ABSENT = -1;

    /** RFC 9111, section 1.2.2: a greater number of seconds counts as this one. */
    public static final long MAX_SECONDS = 1L << 31;

    /** Runs to the next comma outside quotes. A quote that is never closed hides nothing. */
    private static final Pattern MEMBER = Pattern.compile("(?:\"(?:[^\"\\\\]|\\\\.)*+\"|[^,])++");

    public static Directives parse(List<String> lines) {
        if (lines.isEmpty()) {
            return NONE;
        }
        Map<String, String> arguments = new HashMap<>();
        for (String line : lines) {
            Matcher members = MEMBER.matcher(line);
            while (members.find()) {
                String[] member = members.group().trim().split("=", 2);
                String name = member[0].trim().toLowerCase(Locale.ROOT);
                arguments.merge(
                        name, member.length == 1 ? "" : unquote(member[1]), (first, next) -> merge(name, first, next));
            }
        }
        return new Directives(arguments);
    }

    /** The first of a repeated directive counts, except that every {@code no-cache} does. */
    private static String merge(String name, String first, String next) {
        if (!name.equals("no-cache")) {
            return first;
        }
        return first.isEmpty() || next.isEmpty() ? "" : first + "," + next;
    }

    static String unquote(String text) {
        boolean quoted = text.length() >= 2 && text.startsWith("\"") && text.endsWith("\"");
        return quoted ? text.substring(1, text.length() - 1) : text;
    }

    /** Returns a whole number of seconds in milliseconds, or {@link #ABSENT} for any other text. */
    static long deltaMillis(String text) {
        long seconds = 0;
        for (int i = 0; i < text.length(); i++) {
            char digit = text.charAt(i);
            if (digit < '0' || digit > '9') {
                return ABSENT;
            }
            seconds = Math.min(MAX_SECONDS, seconds * 10 + (digit - '0'));
        }
        return text.isEmpty() ? ABSENT : seconds * 1000;
    }

    public boolean has(String name) {
        return arguments.containsKey(name);
    }

    /** Tells whether a directive is there without an argument. */
    public boolean hasBare(String name) {
        return "".equals(arguments.get(name));
    }

    /** Returns the time of a directive, {@link #ABSENT} without the directive, and zero if its argument is invalid. */
    public long millis(String name) {
        String argument = arguments.get(name);
        return argument == null ? ABSENT : Math.max(0, deltaMillis(argument));
    }

    /** Returns the lower-case field names that a directive lists. */
    List<String> fieldNames(String name) {
        return Headers.tokens(List.of(arguments.getOrDefault(name, "")));
    }
}
