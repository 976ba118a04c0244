package io.nearcache.internal.settings;

import java.util.List;
import java.util.stream.Collectors;

/** A mistake in the configuration, with what to do about it. */
public final class InvalidSettingException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    private final String description;
    private final String action;

    public InvalidSettingException(String description, String action) {
        super(description + System.lineSeparator() + action);
        this.description = description;
        this.action = action;
    }

    /** Lists the properties that are to blame, each with where it was set. */
    static InvalidSettingException about(List<Setting> settings, String problem, String action) {
        String origins = settings.stream()
                .map(setting -> String.format(
                        "%n%n    Property: %s%n    Value: \"%s\"%n    Origin: %s",
                        setting.property(), setting.value(), setting.origin()))
                .collect(Collectors.joining());
        return new InvalidSettingException("Invalid Near Cache configuration: " + problem + "." + origins, action);
    }

    String description() {
        return description;
    }

    String action() {
        return action;
    }
}
