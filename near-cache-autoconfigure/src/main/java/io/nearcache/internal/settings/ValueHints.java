package io.nearcache.internal.settings;

import io.nearcache.internal.settings.Setting.Scope;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.util.PlaceholderResolutionException;
import org.springframework.util.unit.DataSize;

/** Says what the value of a setting should look like. */
final class ValueHints {

    private static final Pattern BARE_NUMBER = Pattern.compile("[+-]?0*[1-9]\\d*");

    /** Below 1024, whoever writes no unit means megabytes or kilobytes. */
    private static final Pattern FEW_BYTES = Pattern.compile("\\+?0*([1-9]\\d{0,2}|10[01]\\d|102[0-3])");

    private ValueHints() {}

    /** Spring Boot would take these for milliseconds and bytes, and Hazelcast's users for seconds and megabytes. */
    static void requireUnit(Setting setting) {
        boolean limit = setting.key().equals("serialization.max-value-size")
                || setting.key().equals("http.max-body-size");
        boolean needsUnit = setting.key().equals("native-memory.size")
                || (setting.target().scope() == Scope.MANAGER
                        && !setting.isHttp()
                        && typeOf(setting) == Duration.class);
        if ((limit && FEW_BYTES.matcher(setting.value()).matches())
                || (needsUnit && BARE_NUMBER.matcher(setting.value()).matches())) {
            throw InvalidSettingException.about(List.of(setting), setting.key() + " needs a unit", hint(setting));
        }
    }

    static InvalidSettingException unreadable(Setting setting, Exception cause) {
        return InvalidSettingException.about(
                List.of(setting),
                "the value of " + setting.key() + " cannot be read",
                cause instanceof PlaceholderResolutionException
                        ? "Set what the placeholder names, or give it a default, as in ${name:default}."
                        : hint(setting));
    }

    private static String hint(Setting setting) {
        Class<?> type = typeOf(setting);
        if (type.isEnum()) {
            return Arrays.stream(type.getEnumConstants())
                    .map(constant ->
                            constant.toString().toLowerCase(Locale.ROOT).replace('_', '-'))
                    .collect(Collectors.joining(", ", "Write one of: ", "."));
        }
        if (type == Duration.class) {
            String word = ZeroWords.of(setting);
            return "Write a whole number and a unit, with no space between them, such as 500ms, 30s, 10m, 2h or 1d."
                    + (word == null ? "" : " Or write " + word + ".");
        }
        if (type == DataSize.class) {
            return "Write a whole number and a unit in capitals, such as 512KB, 32MB or 1GB.";
        }
        return type == boolean.class
                ? "Write true or false."
                : "Write a whole number up to " + Integer.MAX_VALUE + ", with no unit or separators.";
    }

    private static Class<?> typeOf(Setting setting) {
        return Objects.requireNonNull(setting.target().keys().typeOf(setting.key()));
    }
}
