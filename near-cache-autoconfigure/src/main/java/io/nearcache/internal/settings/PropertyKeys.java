package io.nearcache.internal.settings;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;

/** A set of valid keys, taken from the fields of the properties classes. */
final class PropertyKeys {

    static final String PREFIX = "nearcache";
    static final String DEFAULTS = "defaults";
    static final String CACHES = "caches";
    static final String HTTP = "http";

    /** The keys under {@code defaults} and under an entry of {@code caches}. */
    static final PropertyKeys PER_CACHE = new PropertyKeys()
            .with("", PerCacheProperties.class)
            .withAlias("time-to-live-seconds", "time-to-live")
            .withAlias("max-idle-seconds", "max-idle")
            .withAlias("eviction.eviction-policy", "eviction.policy")
            .withAlias("preloader.store-initial-delay-seconds", "preloader.store-initial-delay")
            .withAlias("preloader.store-interval-seconds", "preloader.store-interval");

    /** All the other keys under {@code nearcache}. */
    static final PropertyKeys SHARED =
            new PropertyKeys().with("", NearCacheProperties.class).with(HTTP + ".", NearCacheHttpProperties.class);

    private final Map<String, Class<?>> types = new LinkedHashMap<>();
    private final Map<String, String> keysBySpelling = new LinkedHashMap<>();

    private PropertyKeys() {}

    private PropertyKeys with(String group, Class<?> properties) {
        for (Field field : properties.getDeclaredFields()) {
            String key = group + DataObjectPropertyName.toDashedForm(field.getName());
            Class<?> type = field.getType();
            if (Modifier.isStatic(field.getModifiers()) || key.equals(DEFAULTS) || key.equals(CACHES)) {
                continue;
            }
            if (properties.equals(type.getEnclosingClass()) && !type.isEnum()) {
                with(key + ".", type);
            } else {
                types.put(key, type);
                withAlias(key, key);
            }
        }
        return this;
    }

    private PropertyKeys withAlias(String alias, String key) {
        keysBySpelling.put(Spelling.uniform(alias), key);
        return this;
    }

    Set<String> all() {
        return types.keySet();
    }

    @Nullable
    Class<?> typeOf(String key) {
        return types.get(key);
    }

    /** Returns the key that these parts of a name spell, in any case and with any separators. */
    @Nullable
    String find(List<String> parts) {
        boolean wordless =
                parts.stream().anyMatch(part -> Spelling.uniform(part).isEmpty());
        return wordless ? null : keysBySpelling.get(Spelling.uniform(String.join("", parts)));
    }

    /** Tells whether there are keys below these parts of a name. */
    boolean isGroup(List<String> parts) {
        String spelling = Spelling.uniform(String.join("", parts));
        return all().stream().anyMatch(key -> {
            for (int dot = key.indexOf('.'); dot >= 0; dot = key.indexOf('.', dot + 1)) {
                if (Spelling.uniform(key.substring(0, dot)).equals(spelling)) {
                    return true;
                }
            }
            return false;
        });
    }

    /** Returns the key that a name is a slip away from. */
    @Nullable
    String findAlike(List<String> parts) {
        String written = Spelling.uniform(String.join("", parts));
        String nearest = Spelling.nearest(written, keysBySpelling.keySet());
        return Spelling.areAlike(written, nearest) ? keysBySpelling.get(nearest) : null;
    }

    /** Returns the key that is spelt most like a name, or that the name is the last part or the initials of. */
    String nearest(List<String> parts) {
        String alike = findAlike(parts);
        if (alike != null) {
            return alike;
        }
        String last = parts.isEmpty() ? "" : Spelling.uniform(parts.get(parts.size() - 1));
        return all().stream()
                .filter(key -> isShortFor(last, key.substring(key.lastIndexOf('.') + 1)))
                .findFirst()
                .orElseGet(() -> Spelling.nearest(String.join("", parts), all()));
    }

    private static boolean isShortFor(String written, String lastPart) {
        return written.equals(Spelling.uniform(lastPart)) || written.equals(lastPart.replaceAll("(\\w)\\w*-?", "$1"));
    }
}
