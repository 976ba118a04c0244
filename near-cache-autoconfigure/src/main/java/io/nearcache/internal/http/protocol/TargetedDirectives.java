package io.nearcache.internal.http.protocol;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads {@code CDN-Cache-Control} (RFC 9213), which is a dictionary of RFC 8941 and so is stricter in its syntax. */
public final class TargetedDirectives {

    static final String HEADER = "CDN-Cache-Control";

    private static final String KEY = "[a-z*][a-z0-9_.*-]*+";
    private static final String BARE_ITEM = "(?:-?\\d{1,12}\\.\\d{1,3}|-?\\d{1,15}"
            + "|\"(?:[ !#-\\[\\]-~]|\\\\[\"\\\\])*+\""
            + "|[A-Za-z*][\\w!#$%&'*+.^`|~:/-]*+"
            + "|:[A-Za-z0-9+/=]*+:|\\?[01])";
    private static final String PARAMETERS = "(?:; *+" + KEY + "(?:=" + BARE_ITEM + ")?)*+";
    private static final String INNER_LIST = "\\( *+(?:" + BARE_ITEM + PARAMETERS + "(?: ++|(?=\\))))*+\\)";
    private static final Pattern MEMBER = Pattern.compile("\\G(" + KEY + ")(?:=(" + BARE_ITEM + "|" + INNER_LIST + "))?"
            + PARAMETERS + "(?:[ \\t]*+,[ \\t]*+(?!\\z)|\\z)");
    private static final Set<String> TIMES = Set.of("max-age", "s-maxage", "stale-while-revalidate", "stale-if-error");

    private TargetedDirectives() {}

    /** Returns the directives, or {@code null} if the field is absent, empty or invalid, and so is to be ignored. */
    public static @Nullable Directives parse(List<String> lines) {
        String field = String.join(",", lines).trim();
        Map<String, String> arguments = new HashMap<>();
        Matcher member = MEMBER.matcher(field);
        while (member.find()) {
            String name = member.group(1);
            String value = Objects.requireNonNullElse(member.group(2), "?1");
            if (value.equals("?0") || (TIMES.contains(name) && Directives.deltaMillis(value) == Directives.ABSENT)) {
                arguments.remove(name);
            } else {
                arguments.put(name, value.startsWith("\"") || TIMES.contains(name) ? Directives.unquote(value) : "");
            }
            if (member.end() == field.length()) {
                return new Directives(arguments);
            }
        }
        return null;
    }
}
