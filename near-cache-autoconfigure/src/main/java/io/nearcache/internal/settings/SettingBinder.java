package io.nearcache.internal.settings;

import io.nearcache.internal.settings.Setting.Scope;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.util.unit.DataSize;

/** Converts settings with Spring Boot's binder, and says what a value should look like when that fails. */
final class SettingBinder {

    private static final Pattern BARE_NUMBER = Pattern.compile("[+-]?0*[1-9]\\d*");

    /** Below 1024, whoever writes no unit means megabytes or kilobytes. */
    private static final Pattern FEW_BYTES = Pattern.compile("\\+?0*([1-9]\\d{0,2}|10[01]\\d|102[0-3])");

    /** Runs to the next comma outside the braces of a path pattern. */
    private static final Pattern ELEMENT = Pattern.compile("(?:\\{(?:[^{}]|\\{[^{}]*})*+}|[^,])++");

    private SettingBinder() {}

    /** Returns properties that hold these settings, and the default of every other key. */
    static <T> T bind(List<Setting> settings, Class<T> type) {
        return bind(settings, PropertyKeys.PREFIX, type);
    }

    static NearCacheHttpProperties bindHttp(List<Setting> settings) {
        return bind(settings, PropertyKeys.PREFIX + "." + PropertyKeys.HTTP, NearCacheHttpProperties.class);
    }

    private static <T> T bind(List<Setting> settings, String prefix, Class<T> type) {
        MapConfigurationPropertySource source = new MapConfigurationPropertySource();
        for (Setting setting : settings) {
            TypedText.check(setting, setting.value());
            source.put(
                    PropertyKeys.PREFIX + "." + setting.key(),
                    typeOf(setting) == List.class ? checkedElements(setting) : checkedValue(setting));
        }
        try {
            return new Binder(source).bindOrCreate(prefix, type);
        } catch (BindException e) {
            String key = e.getName().subName(1).toString();
            Setting setting = settings.stream()
                    .filter(candidate -> candidate.key().equals(key))
                    .findFirst()
                    .orElseThrow(() -> e);
            throw unreadable(setting);
        }
    }

    private static List<String> checkedElements(Setting setting) {
        List<String> elements = ELEMENT.matcher(setting.value())
                .results()
                .map(element -> element.group().strip())
                .filter(element -> !element.isEmpty())
                .toList();
        for (String element : elements) {
            TypedText.check(setting, element);
            if (setting.key().equals("http.paths")) {
                TypedText.checkPathPattern(setting, element);
            } else if (setting.key().equals("http.ignored-cookies")) {
                TypedText.checkCookieName(setting, element);
            }
        }
        return elements;
    }

    private static String checkedValue(Setting setting) {
        if (lacksUnit(setting)) {
            throw InvalidSettingException.about(List.of(setting), setting.key() + " needs a unit", hint(setting));
        }
        if (setting.key().equals("preloader.directory")) {
            TypedText.refuse(
                    setting,
                    setting.value().matches("~([/\\\\].*)?"),
                    "begins with a ~, which only a shell expands",
                    "Write ${user.home} in its place.");
            try {
                return Path.of(setting.value()).toString();
            } catch (InvalidPathException e) {
                throw InvalidSettingException.about(
                        List.of(setting), setting.key() + " is no path: " + e.getReason(), "Name a directory.");
            }
        }
        boolean hazelcastsName = setting.key().equals("in-memory-format")
                && Spelling.uniform(setting.value()).equals("nativememory");
        return hazelcastsName ? "native" : setting.value();
    }

    /** Spring Boot would take these for milliseconds and bytes, and Hazelcast's users for seconds and megabytes. */
    private static boolean lacksUnit(Setting setting) {
        boolean limit = setting.key().equals("serialization.max-value-size")
                || setting.key().equals("http.max-body-size");
        return (limit && FEW_BYTES.matcher(setting.value()).matches())
                || (needsUnit(setting) && BARE_NUMBER.matcher(setting.value()).matches());
    }

    private static boolean needsUnit(Setting setting) {
        return (setting.target().scope() == Scope.MANAGER && !setting.isHttp() && typeOf(setting) == Duration.class)
                || setting.key().equals("native-memory.size");
    }

    private static InvalidSettingException unreadable(Setting setting) {
        return InvalidSettingException.about(
                List.of(setting), "the value of " + setting.key() + " cannot be read", hint(setting));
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
            return "Write a whole number and a unit, with no space between them, such as 500ms, 30s, 10m, 2h or 1d.";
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
