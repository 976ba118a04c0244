package io.nearcache.internal.settings;

import io.nearcache.internal.settings.Setting.Scope;
import io.nearcache.internal.settings.Setting.Target;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.BindResult;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Bindable.BindRestriction;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Runs Spring Boot's binder, takes an empty value for none, and traces a bad one back to where it was set. */
final class SettingBinder {

    private static final ConfigurationPropertyName PORT = ConfigurationPropertyName.of("nearcache.hazelcast.port");

    private final Environment environment;

    SettingBinder(Environment environment) {
        this.environment = environment;
    }

    /** Binds the shared settings under a prefix, and reports each one that is set. */
    <T> T bind(String prefix, Class<T> type, Consumer<Setting> bound) {
        return bind(sources(), prefix, type, new Handler(this::shared, bound))
                .orElseGet(() -> new Binder().bindOrCreate(prefix, type));
    }

    boolean bindSwitch(String key, boolean byDefault) {
        return bind(sources(), PropertyKeys.PREFIX + "." + key, Boolean.class, new Handler(this::shared, setting -> {}))
                .orElseGet(() -> byDefault);
    }

    /** Returns properties that hold one setting of a cache, and the default of every other key. */
    PerCacheProperties bind(Setting setting) {
        boolean hazelcastsName = setting.key().equals("in-memory-format")
                && Spelling.uniform(setting.value()).equals("nativememory");
        var source = new MapConfigurationPropertySource(
                Map.of(PropertyKeys.PREFIX + "." + setting.key(), hazelcastsName ? "native" : setting.value()));
        Handler handler = new Handler(property -> setting, same -> {});
        return bind(List.of(source), PropertyKeys.PREFIX, PerCacheProperties.class, handler)
                .get();
    }

    private <T> BindResult<T> bind(
            List<ConfigurationPropertySource> sources, String name, Class<T> type, Handler handler) {
        try {
            return new Binder(sources, this::resolve).bind(name, Bindable.of(type), handler);
        } catch (BindException e) {
            throw e.getCause() instanceof InvalidSettingException invalid ? invalid : e;
        }
    }

    private @Nullable Object resolve(@Nullable Object value) {
        return value instanceof CharSequence || value instanceof Number
                ? environment.resolveRequiredPlaceholders(value.toString()).strip()
                : value;
    }

    private List<ConfigurationPropertySource> sources() {
        List<ConfigurationPropertySource> sources = new ArrayList<>();
        ConfigurationPropertySources.get(environment).forEach(source -> sources.add(withoutServiceLink(source)));
        return sources;
    }

    /** Kubernetes sets NEARCACHE_HAZELCAST_PORT=tcp://10.0.0.7:5701 for a service named nearcache-hazelcast. */
    private static ConfigurationPropertySource withoutServiceLink(ConfigurationPropertySource source) {
        ConfigurationProperty port = source.getConfigurationProperty(PORT);
        boolean link = port != null
                && source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource
                && port.getValue().toString().contains("://");
        return link ? name -> PORT.equals(name) ? null : source.getConfigurationProperty(name) : source;
    }

    private Setting shared(ConfigurationProperty property) {
        String name = property.getName().toString();
        String key = name.substring(PropertyKeys.PREFIX.length() + 1).replaceFirst("\\[\\d+]$", "");
        String value =
                environment.resolvePlaceholders(property.getValue().toString()).strip();
        return new Setting(new Target(Scope.MANAGER, null, key), name, value, property.getOrigin());
    }

    private record Handler(Function<ConfigurationProperty, Setting> toSetting, Consumer<Setting> bound)
            implements BindHandler {

        /** {@link SettingNames} finds the settings of caches, and judges a value in the place of a group. */
        @Override
        public <T> @Nullable Bindable<T> onStart(
                ConfigurationPropertyName name, Bindable<T> target, BindContext context) {
            Class<?> type = target.getType().toClass();
            if (context.getDepth() > 0 && (type == PerCacheProperties.class || type == Map.class)) {
                return null;
            }
            return type.isRecord() ? target.withBindRestrictions(BindRestriction.NO_DIRECT_PROPERTY) : target;
        }

        @Override
        public @Nullable Object onSuccess(
                ConfigurationPropertyName name, Bindable<?> target, BindContext context, Object result) {
            Setting setting = settingAt(name, context);
            if (setting != null && !setting.value().isEmpty()) {
                ValueHints.requireUnit(setting);
                bound.accept(setting);
            }
            if (result instanceof List<?> elements) {
                return elements.stream().filter(element -> !"".equals(element)).toList();
            }
            return "".equals(result) && !name.isLastElementIndexed() ? null : result;
        }

        @Override
        public @Nullable Object onFailure(
                ConfigurationPropertyName name, Bindable<?> target, BindContext context, Exception error)
                throws Exception {
            Setting setting = settingAt(name, context);
            if (setting == null || error instanceof InvalidSettingException) {
                throw error;
            } else if (ZeroWords.isUsedBy(setting)) {
                return Duration.ZERO;
            } else if (!setting.value().isEmpty()) {
                throw ValueHints.unreadable(setting, error);
            }
            return null;
        }

        private @Nullable Setting settingAt(ConfigurationPropertyName name, BindContext context) {
            ConfigurationProperty property = context.getConfigurationProperty();
            return property != null && name.equals(property.getName()) ? toSetting.apply(property) : null;
        }
    }
}
