package io.nearcache.internal.settings;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.Origin;
import org.springframework.util.PatternMatchUtils;

/**
 * One property as the application wrote it.
 *
 * @param target what it sets
 * @param property its name as written
 * @param value its value, without placeholders or surrounding blanks
 */
public record Setting(
        Target target,
        String property,
        String value,
        @Nullable Origin origin) {

    String key() {
        return target.key();
    }

    boolean isHttp() {
        return key().startsWith(PropertyKeys.HTTP + ".");
    }

    /** Where a key applies, and how the cache's name is compared. */
    enum Scope {
        MANAGER,
        DEFAULTS,
        NAME_OR_PATTERN,
        /** A name from an environment variable, which has lost its letter case and its separators. */
        UNIFORM_NAME
    }

    /**
     * A valid key in its scope.
     *
     * @param cache the entry of {@code nearcache.caches}, if the key is in one
     */
    public record Target(Scope scope, @Nullable String cache, String key) {

        PropertyKeys keys() {
            return scope == Scope.MANAGER ? PropertyKeys.SHARED : PropertyKeys.PER_CACHE;
        }

        public boolean appliesTo(String cacheName) {
            return switch (scope) {
                case MANAGER, DEFAULTS -> true;
                case NAME_OR_PATTERN -> PatternMatchUtils.simpleMatch(cache, cacheName);
                case UNIFORM_NAME -> Objects.equals(cache, Spelling.uniform(cacheName));
            };
        }

        /** Returns the full name of the property, in the form that the reference uses. */
        String propertyName() {
            String group = "";
            if (cache != null) {
                group = PropertyKeys.CACHES + (cache.matches("[\\w-]+") ? "." + cache + "." : "[" + cache + "].");
            } else if (scope == Scope.DEFAULTS) {
                group = PropertyKeys.DEFAULTS + ".";
            }
            return PropertyKeys.PREFIX + "." + group + key;
        }
    }
}
