package io.nearcache.internal.remote;

import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The names of our objects in the cluster. No two prefixes, or pairs of prefix and cache, give one name. */
public final class Names {

    private static final Pattern ESCAPE = Pattern.compile("%(?:u([0-9A-F]{4})|([0-9A-F]{2}))");

    private Names() {}

    public static String log(String prefix) {
        return "nearcache." + escape(prefix, "-_");
    }

    public static String map(String prefix, String cache) {
        return log(prefix) + "." + escape(cache, "-_.");
    }

    /** Returns the cache whose map has this name, if there can be one. */
    public static Optional<String> cacheOf(String prefix, String map) {
        String start = map(prefix, "");
        return Optional.of(map)
                .filter(name -> name.startsWith(start))
                .map(name -> unescape(name.substring(start.length())))
                .filter(cache -> map(prefix, cache).equals(map));
    }

    /** Returns the prefix under which a map would be that of a cache, if there can be one. */
    public static Optional<String> prefixOf(String map, String cache) {
        String[] parts = map.split("\\.", 3);
        return Optional.of(parts)
                .filter(all -> all.length == 3)
                .map(all -> unescape(all[1]))
                .filter(prefix -> map(prefix, cache).equals(map));
    }

    /** No cache has this name, since an escape goes on with hex digits. */
    public static String trialMap(String prefix) {
        return log(prefix) + ".%trial";
    }

    private static String unescape(String text) {
        return ESCAPE.matcher(text)
                .replaceAll(code -> Matcher.quoteReplacement(Character.toString(
                        Integer.parseInt(Objects.requireNonNullElse(code.group(1), code.group(2)), 16))));
    }

    // This also hides '@' and '*', which mean something to Hazelcast.
    private static String escape(String text, String keptSigns) {
        StringBuilder escaped = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if ((c < 128 && Character.isLetterOrDigit(c)) || keptSigns.indexOf(c) >= 0) {
                escaped.append(c);
            } else {
                escaped.append(c < 256 ? "%%%02X".formatted((int) c) : "%%u%04X".formatted((int) c));
            }
        }
        return escaped.toString();
    }
}
