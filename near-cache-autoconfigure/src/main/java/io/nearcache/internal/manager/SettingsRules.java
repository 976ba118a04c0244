package io.nearcache.internal.manager;

import io.nearcache.NearCacheManagerSettings;
import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.MaxSizePolicy;
import io.nearcache.NearCacheSettings.Mode;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.PatternMatchUtils;

/**
 * Works out the settings of a cache, key by key. From the weakest to the strongest: what was set for an earlier provider, a
 * near-cache block of Hazelcast's, the defaults, the patterns that match its name, and its name. Among equally specific rules
 * the one added last wins.
 */
public final class SettingsRules {

    private static final int DEFAULTS = -2;
    private static final int BUILT_IN = -1;
    private static final int EXACT = Integer.MAX_VALUE;

    private final List<Rule> rules = new CopyOnWriteArrayList<>();
    private final List<BiConsumer<String, NearCacheSettings.Builder>> inherited = new CopyOnWriteArrayList<>();
    private final Set<String> names = new CopyOnWriteArraySet<>();
    private final Function<String, @Nullable Migrated> migration;

    public SettingsRules() {
        this(cacheName -> null);
    }

    public SettingsRules(Function<String, @Nullable Migrated> migration) {
        this.migration = migration;
    }

    /** Ranks a name or pattern, with {@code null} for the defaults. A pattern counts its characters other than {@code *}. */
    public static int specificity(@Nullable String nameOrPattern) {
        if (nameOrPattern == null) {
            return DEFAULTS;
        }
        return nameOrPattern.contains("*") ? nameOrPattern.replace("*", "").length() : EXACT;
    }

    /** Throws {@link IllegalArgumentException} if a cache is strict, and a shared setting lets an older value be served */
    public static void requireConsistent(NearCacheSettings cache, NearCacheManagerSettings manager) {
        if (cache.consistency() != NearCacheSettings.Consistency.STRICT) {
            return;
        }
        String conflict = null;
        if (!manager.outageServeStale().isZero()) {
            conflict = "outage.serve-stale must be 0";
        } else if (!manager.invalidationBatchMaxDelay().isZero()) {
            conflict = "invalidation.batch.max-delay must be 0";
        } else if (!manager.transactionAware()) {
            conflict = "transaction-aware must be true";
        }
        if (conflict != null) {
            throw new IllegalArgumentException(conflict + " when consistency is strict");
        }
    }

    public void addDefaults(Consumer<NearCacheSettings.Builder> changes) {
        rules.add(new Rule(cacheName -> true, DEFAULTS, changes));
    }

    /** Adds what the application set for an earlier provider, by the name of a cache. */
    public void addInherited(BiConsumer<String, NearCacheSettings.Builder> changes) {
        inherited.add(changes);
    }

    /** Adds a rule of the library's own, which wins over the defaults and yields to every name and pattern. */
    public void addBuiltIn(Predicate<String> matches, Consumer<NearCacheSettings.Builder> changes) {
        rules.add(new Rule(matches, BUILT_IN, changes));
    }

    public void add(String nameOrPattern, Consumer<NearCacheSettings.Builder> changes) {
        names.add(nameOrPattern);
        Predicate<String> matches = cacheName -> PatternMatchUtils.simpleMatch(nameOrPattern, cacheName);
        rules.add(new Rule(matches, specificity(nameOrPattern), changes));
    }

    /** Adds a rule that ranks as an exact name, for a name whose spelling is not known exactly. */
    public void addExact(Predicate<String> matches, Consumer<NearCacheSettings.Builder> changes) {
        rules.add(new Rule(matches, EXACT, changes));
    }

    /** Returns the names and patterns given to {@link #add}. */
    public List<String> names() {
        return List.copyOf(names);
    }

    /**
     * Returns the settings of a cache.
     *
     * @throws IllegalArgumentException if they are impossible, with the builder's own exception as the cause
     */
    public NearCacheSettings resolve(String cacheName) {
        return resolve(cacheName, rules);
    }

    /** Does the same, and asks for the version of the build if the cache has none of its own. */
    NearCacheSettings resolve(String cacheName, Supplier<@Nullable String> build) {
        NearCacheSettings settings = resolve(cacheName);
        Rule versioned = new Rule(any -> true, EXACT, builder -> builder.version(build.get()));
        return settings.version() != null
                ? settings
                : resolve(
                        cacheName,
                        Stream.concat(rules.stream(), Stream.of(versioned)).toList());
    }

    private NearCacheSettings resolve(String cacheName, List<Rule> all) {
        List<Rule> matching = all.stream()
                .filter(rule -> rule.matches().test(cacheName))
                .sorted(Comparator.comparingInt(Rule::specificity))
                .toList();
        Migrated migrated = migration.apply(cacheName);
        try {
            return build(migrated, matching, builder -> inherited.forEach(each -> each.accept(cacheName, builder)));
        } catch (IllegalArgumentException conflict) {
            // What is inherited yields to a setting that it does not fit, such as a later refresh.
            return buildAlone(cacheName, migrated, matching);
        }
    }

    private static NearCacheSettings buildAlone(String cacheName, @Nullable Migrated migrated, List<Rule> matching) {
        try {
            return build(migrated, matching, builder -> {});
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "The settings of cache '" + cacheName + "' are invalid: " + e.getMessage(), e);
        }
    }

    private static NearCacheSettings build(
            @Nullable Migrated migrated, List<Rule> matching, Consumer<NearCacheSettings.Builder> base) {
        NearCacheSettings.Builder builder = NearCacheSettings.builder();
        base.accept(builder);
        if (migrated == null) {
            return apply(matching, builder).build();
        }
        List<Rule> defaults =
                matching.stream().filter(rule -> rule.specificity() == DEFAULTS).toList();
        migrated.changes().accept(builder);
        apply(defaults, builder);
        if (migrated.namesTheCache() && withoutMigration(defaults, any -> {}).mode() == Mode.REMOTE_ONLY) {
            builder.mode(Mode.LAZY);
        }
        apply(matching.subList(defaults.size(), matching.size()), builder);
        // Hazelcast's time to live is for the near tier only, so the shared entry must not follow it.
        return builder.remoteTimeToLive(withoutMigration(matching, base).remoteTimeToLive())
                .build();
    }

    /** Leaves out the size policy too, as it may rely on a migrated format. */
    private static NearCacheSettings withoutMigration(List<Rule> rules, Consumer<NearCacheSettings.Builder> base) {
        NearCacheSettings.Builder builder = NearCacheSettings.builder();
        base.accept(builder);
        return apply(rules, builder).maxSizePolicy(MaxSizePolicy.ENTRY_COUNT).build();
    }

    private static NearCacheSettings.Builder apply(List<Rule> rules, NearCacheSettings.Builder builder) {
        rules.forEach(rule -> rule.changes().accept(builder));
        return builder;
    }

    /**
     * The settings of one of Hazelcast's {@code near-cache} blocks.
     *
     * @param namesTheCache false for the block named {@code default}
     */
    public record Migrated(boolean namesTheCache, Consumer<NearCacheSettings.Builder> changes) {}

    private record Rule(Predicate<String> matches, int specificity, Consumer<NearCacheSettings.Builder> changes) {}
}
