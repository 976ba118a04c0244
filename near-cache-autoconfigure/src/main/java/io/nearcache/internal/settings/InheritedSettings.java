package io.nearcache.internal.settings;

import io.nearcache.NearCacheSettings;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** What the application set for its earlier provider. It is weaker than every setting of ours, and the log tells of it. */
public final class InheritedSettings {

    private static final Log log = LogFactory.getLog(InheritedSettings.class);

    private final List<Inheritance> ofAll = new CopyOnWriteArrayList<>();
    private final Map<String, Inheritance> byCache = new ConcurrentHashMap<>();

    /** Of the lifetimes that several providers had for all caches, the shortest holds. */
    public void add(Inheritance inheritance) {
        ofAll.add(inheritance);
        ofAll.sort(Inheritance.longestFirst());
    }

    public void add(String cacheName, Inheritance inheritance) {
        byCache.put(cacheName, inheritance);
    }

    public void applyTo(String cacheName, NearCacheSettings.Builder builder) {
        ofAll.forEach(inheritance -> inheritance.applyTo(builder));
        Inheritance own = byCache.get(cacheName);
        if (own != null) {
            own.applyTo(builder);
        }
    }

    /**
     * Logs what the caches of annotated methods inherit, and what they cannot.
     *
     * @param resolved gives the settings that a cache would get now
     * @param actual gives those that it has, if it is already in use
     */
    public void report(
            Set<String> annotated,
            Function<String, NearCacheSettings> resolved,
            Function<String, NearCacheSettings> actual) {
        Collection<String> samples = annotated.isEmpty() ? List.of("") : annotated;
        for (Inheritance inheritance : ofAll) {
            tell("Caches take ", inheritance, resolved.apply(""), "nearcache.defaults");
            if (inheritance.unread() && samples.stream().map(resolved).anyMatch(InheritedSettings::lacksLifetime)) {
                warnOfUnread(inheritance.source(), "nearcache.defaults.time-to-live, or that of each cache");
            }
        }
        Map<String, List<String>> unread = new TreeMap<>();
        for (String name : annotated) {
            Inheritance own = byCache.get(name);
            if (own != null) {
                reportCache(name, own, resolved.apply(name), actual.apply(name));
                if (own.unread() && lacksLifetime(resolved.apply(name))) {
                    unread.computeIfAbsent(own.source(), any -> new ArrayList<>())
                            .add(groupOf(name) + ".time-to-live");
                }
            }
        }
        unread.forEach((source, keys) -> warnOfUnread(source, String.join(", ", keys)));
    }

    private static void reportCache(
            String name, Inheritance inheritance, NearCacheSettings resolved, NearCacheSettings actual) {
        List<String> missed = new ArrayList<>(inheritance.inForce(resolved));
        missed.removeAll(inheritance.inForce(actual));
        if (missed.isEmpty()) {
            tell("Cache '" + name + "' takes ", inheritance, actual, groupOf(name));
        } else {
            log.warn("Cache '" + name + "' was in use before " + inheritance.source() + " was known, and does not"
                    + " follow it. Set " + String.join(", ", missed) + " under " + groupOf(name) + ".");
        }
    }

    private static void tell(String subject, Inheritance inheritance, NearCacheSettings settings, String group) {
        List<String> parts = inheritance.inForce(settings);
        if (!parts.isEmpty()) {
            log.info(subject + String.join(", ", parts) + " from " + inheritance.source() + ". Settings under " + group
                    + " win over that.");
        }
    }

    private static void warnOfUnread(String source, String keys) {
        log.warn("Near Cache cannot read " + source + ", so a lifetime that is set there does not apply to cached"
                + " methods. Set " + keys + ".");
    }

    private static boolean lacksLifetime(NearCacheSettings settings) {
        return settings.configuredRemoteTimeToLive().isZero()
                && !settings.remoteTimeToLive().isZero();
    }

    private static String groupOf(String cacheName) {
        return "nearcache.caches" + (cacheName.matches("[\\w-]+") ? "." + cacheName : "[" + cacheName + "]");
    }
}
