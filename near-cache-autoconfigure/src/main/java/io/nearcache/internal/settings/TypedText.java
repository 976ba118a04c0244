package io.nearcache.internal.settings;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.regex.Pattern;

/** The slips of typing and templating that leave a value readable, and make it mean something else. */
final class TypedText {

    /** The forms of Spring, Kubernetes, Helm, shells, Maven and Windows. */
    private static final Pattern PLACEHOLDER =
            Pattern.compile("\\$\\{|\\$\\(\\w+\\)|\\{\\{.*}}|^\\$[A-Z_]+$|@[\\w.-]+@|^%\\w+%$");

    private static final Pattern COMMENT = Pattern.compile("(^|\\s)#|\\s//");
    private static final Pattern QUOTED = Pattern.compile("^([\"']).*\\1$|^[“‘„].*[”’“]$");
    private static final Pattern INVISIBLE = Pattern.compile("[\\p{Cf}\\p{Z}\\uFFFD&&[^ ]]");

    /** What stands in the braces of a path pattern is a regular expression. */
    private static final Pattern VARIABLE = Pattern.compile("\\{(?:[^{}]|\\{[^{}]*})*+}");

    private static final Pattern SEVERAL_PATHS =
            Pattern.compile("[;#\\\\\"\\p{Cntrl}]|(?<![\\p{L}\\p{N}]) | (?![\\p{L}\\p{N}])");
    private static final Pattern QUERY = Pattern.compile("\\?[\\w.-]+=");
    private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");
    private static final Pattern SEVERAL_COOKIES = Pattern.compile("[\\s;=\"]|^\\[");

    private TypedText() {}

    /** Checks what can go wrong with a value of any type. */
    static void check(Setting setting, String text) {
        refuse(
                setting,
                PLACEHOLDER.matcher(text).find(),
                "holds a placeholder that nothing has resolved",
                "Set what the placeholder names, or give it a default, as in ${name:default}.");
        refuse(
                setting,
                COMMENT.matcher(text).find(),
                "holds a comment",
                "Put the comment on a line of its own. Outside YAML, a value runs to the end of its line.");
        refuse(
                setting,
                QUOTED.matcher(text).find(),
                "is in quotes",
                "Remove the quotes, which have become part of the value.");
        refuse(
                setting,
                isMisreadUtf8(text),
                "is UTF-8 that was read as ISO-8859-1",
                "In a properties file, write each character outside ASCII as \\uXXXX, or use YAML.");
        refuse(
                setting,
                INVISIBLE.matcher(text).find(),
                "holds an invisible or undecodable character",
                "Type it again, with ordinary spaces.");
    }

    static void checkPathPattern(Setting setting, String pattern) {
        String literal = VARIABLE.matcher(pattern).replaceAll("x");
        refuse(
                setting,
                SEVERAL_PATHS.matcher(literal).find(),
                "has '" + pattern + "', which is not one path",
                "Write patterns such as /downloads/**, with commas between them and nothing else.");
        refuse(
                setting,
                QUERY.matcher(literal).find(),
                "has '" + pattern + "', which is more than a path",
                "Leave the query out. A pattern covers its paths with every query.");
        refuse(
                setting,
                ESCAPE.matcher(literal).find(),
                "has '" + pattern + "', which would be compared with decoded paths",
                "Write the character itself in place of its percent escape.");
    }

    static void checkCookieName(Setting setting, String name) {
        refuse(
                setting,
                SEVERAL_COOKIES.matcher(name).find(),
                "has '" + name + "', which is not the name of one cookie",
                "Write names such as _ga*, with commas between them and nothing else.");
    }

    private static boolean isMisreadUtf8(String text) {
        String reread = new String(text.getBytes(ISO_8859_1), UTF_8);
        return !reread.equals(text) && new String(reread.getBytes(UTF_8), ISO_8859_1).equals(text);
    }

    static void refuse(Setting setting, boolean wrong, String problem, String action) {
        if (wrong) {
            throw InvalidSettingException.about(List.of(setting), setting.key() + " " + problem, action);
        }
    }
}
