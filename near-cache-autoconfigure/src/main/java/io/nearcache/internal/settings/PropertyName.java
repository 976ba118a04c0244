package io.nearcache.internal.settings;

import io.nearcache.internal.settings.Setting.Scope;
import io.nearcache.internal.settings.Setting.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The name of a property under {@code nearcache}, as it was written. Spring Boot's own parser would drop the {@code :} of
 * {@code users:v2} and the {@code *} of a pattern, and would split {@code user.byId}, all without a word.
 */
final class PropertyName {

    private static final Pattern PART = Pattern.compile("\\[([^]]*)]|([^.\\[]+)");
    private static final Pattern INDEX = Pattern.compile("\\d{1,9}");

    /** The parts after the prefix. */
    private final List<String> parts;

    private final boolean variable;
    private final boolean cacheInBrackets;

    private PropertyName(List<String> parts, boolean variable, boolean cacheInBrackets) {
        this.parts = parts;
        this.variable = variable;
        this.cacheInBrackets = cacheInBrackets;
    }

    /**
     * Returns {@code null} for a name that is not under {@code nearcache}.
     *
     * @param variable whether it has the form of an environment variable, with underscores between its parts
     */
    static @Nullable PropertyName parse(String name, boolean variable) {
        Matcher matcher = PART.matcher(variable ? name.replace('_', '.') : name);
        if (!matcher.find() || !Spelling.uniform(matcher.group()).equals(PropertyKeys.PREFIX)) {
            return null;
        }
        List<String> parts = new ArrayList<>();
        boolean cacheInBrackets = false;
        while (matcher.find()) {
            boolean inBrackets = matcher.group(1) != null;
            cacheInBrackets |= inBrackets && parts.size() == 1;
            parts.add(matcher.group(inBrackets ? 1 : 2));
        }
        return new PropertyName(parts, variable, cacheInBrackets);
    }

    /** Returns what the property sets, or {@code null} if it is no valid key. */
    @Nullable
    Target target() {
        if (startsWith(PropertyKeys.DEFAULTS)) {
            String key = PropertyKeys.PER_CACHE.find(from(1));
            return key == null ? null : new Target(Scope.DEFAULTS, null, key);
        }
        if (startsWith(PropertyKeys.CACHES)) {
            return cacheTarget();
        }
        String key = PropertyKeys.SHARED.find(index() < 0 ? parts : parts.subList(0, parts.size() - 1));
        if (key == null || (index() >= 0 && PropertyKeys.SHARED.typeOf(key) != List.class)) {
            return null;
        }
        return new Target(Scope.MANAGER, null, key);
    }

    /** The key is the longest valid one at the end, and all before it is the cache's name. */
    private @Nullable Target cacheTarget() {
        for (int keyStart = 2; keyStart <= lastKeyStart(); keyStart++) {
            String key = PropertyKeys.PER_CACHE.find(from(keyStart));
            if (key != null) {
                return keyStart > 2 && isMisplaced(keyStart) ? null : inCache(keyStart, key);
            }
        }
        return null;
    }

    /** Keeps {@code products.remot.time-to-live} from being taken for a cache named {@code products.remot}. */
    private boolean isMisplaced(int keyStart) {
        return !variable
                && (PropertyKeys.PER_CACHE.isGroup(parts.subList(keyStart - 1, keyStart))
                        || (Spelling.uniform(parts.get(keyStart - 1)).length() > 2
                                && PropertyKeys.PER_CACHE.findAlike(from(keyStart - 1)) != null));
    }

    /** Returns the position in a list, or -1. */
    private int index() {
        String last = parts.isEmpty() ? "" : parts.get(parts.size() - 1);
        return INDEX.matcher(last).matches() ? Integer.parseInt(last) : -1;
    }

    /** Tells whether the name could have keys below it, as a YAML mapping that was left empty has. */
    boolean isGroup() {
        if (startsWith(PropertyKeys.CACHES)) {
            return parts.size() <= 2 || PropertyKeys.PER_CACHE.isGroup(from(parts.size() - 1));
        }
        if (startsWith(PropertyKeys.DEFAULTS)) {
            return parts.size() == 1 || PropertyKeys.PER_CACHE.isGroup(from(1));
        }
        return parts.isEmpty() || PropertyKeys.SHARED.isGroup(parts);
    }

    /** Tells whether it is left to the parser to find where the name of a cache ends. */
    boolean hasBareCacheName() {
        return startsWith(PropertyKeys.CACHES) && parts.size() >= 2 && !cacheInBrackets;
    }

    /** Returns the valid property that this one is a slip away from, or that it names in the wrong place. */
    @Nullable
    Target alike() {
        if (startsLike(PropertyKeys.CACHES)) {
            for (int keyStart = 2; keyStart <= lastKeyStart(); keyStart++) {
                String key = PropertyKeys.PER_CACHE.findAlike(from(keyStart));
                if (key != null) {
                    boolean afterGroup =
                            keyStart > 2 && PropertyKeys.PER_CACHE.isGroup(parts.subList(keyStart - 1, keyStart));
                    return inCache(afterGroup ? keyStart - 1 : keyStart, key);
                }
            }
        }
        String shared = PropertyKeys.SHARED.findAlike(parts);
        if (shared != null) {
            return new Target(Scope.MANAGER, null, shared);
        }
        boolean inGroup = startsLike(PropertyKeys.DEFAULTS) || startsLike(PropertyKeys.CACHES);
        String key = PropertyKeys.PER_CACHE.findAlike(from(inGroup ? 1 : 0));
        if (key != null) {
            return new Target(Scope.DEFAULTS, null, key);
        }
        shared = inGroup ? PropertyKeys.SHARED.find(from(startsLike(PropertyKeys.CACHES) ? 2 : 1)) : null;
        return shared == null ? null : new Target(Scope.MANAGER, null, shared);
    }

    /** Returns the valid property that is most like this one. */
    Target nearest() {
        Target alike = alike();
        if (alike != null) {
            return alike;
        }
        if (startsLike(PropertyKeys.CACHES) && parts.size() >= 2) {
            int keyStart = Math.max(2, lastKeyStart());
            if (keyStart > 2 && PropertyKeys.PER_CACHE.isGroup(parts.subList(keyStart - 1, keyStart))) {
                keyStart--;
            }
            return inCache(keyStart, PropertyKeys.PER_CACHE.nearest(from(keyStart)));
        }
        if (startsLike(PropertyKeys.DEFAULTS)) {
            return new Target(Scope.DEFAULTS, null, PropertyKeys.PER_CACHE.nearest(from(1)));
        }
        return new Target(Scope.MANAGER, null, PropertyKeys.SHARED.nearest(parts));
    }

    private Target inCache(int keyStart, String key) {
        String cache = String.join(".", parts.subList(1, keyStart));
        return variable
                ? new Target(Scope.UNIFORM_NAME, Spelling.uniform(cache), key)
                : new Target(Scope.NAME_OR_PATTERN, cache, key);
    }

    private int lastKeyStart() {
        return cacheInBrackets ? 2 : parts.size() - 1;
    }

    private List<String> from(int start) {
        return parts.subList(Math.min(start, parts.size()), parts.size());
    }

    private boolean startsWith(String group) {
        return !parts.isEmpty() && Spelling.uniform(parts.get(0)).equals(group);
    }

    private boolean startsLike(String group) {
        return !parts.isEmpty() && Spelling.areAlike(Spelling.uniform(parts.get(0)), group);
    }
}
