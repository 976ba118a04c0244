package io.nearcache.internal.manager;

import io.nearcache.internal.change.ScopeTags;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.diagnosis.DependencyName;
import io.nearcache.internal.diagnosis.Diagnostics;
import io.nearcache.internal.diagnosis.Histories;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.diagnosis.TopCounts;
import io.nearcache.internal.engine.Engine;
import io.nearcache.internal.remote.Cluster;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.upkeep.PrefixCheck;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gathers what the caches of one manager have noted. */
final class ManagerDiagnostics implements Diagnostics {

    /** A cache whose first call is an evict may well be read by the next. */
    private static final Duration TIME_TO_BE_READ = Duration.ofSeconds(5);

    private final Cluster cluster;
    private final Histories histories;
    private final Scopes scopes;
    private final Supplier<Engine> tags;
    private final Supplier<Map<String, Boolean>> declared;
    private final PrefixCheck prefixes;
    private final Map<String, Engine> engines = new ConcurrentHashMap<>();
    private final Map<String, Long> onlyEvictedSince = new ConcurrentHashMap<>();

    /** @param declared the caches that annotations name, each with whether any of those fills it */
    ManagerDiagnostics(
            Cluster cluster,
            String prefix,
            Histories histories,
            Scopes scopes,
            Supplier<Engine> tags,
            Supplier<Map<String, Boolean>> declared) {
        this.scopes = scopes;
        this.tags = tags;
        this.cluster = cluster;
        this.histories = histories;
        this.declared = declared;
        this.prefixes = new PrefixCheck(cluster, prefix, this::onlyEvicted);
    }

    void add(Engine engine) {
        engines.put(engine.name(), engine);
    }

    PrefixCheck prefixCheck() {
        return prefixes;
    }

    @Override
    public Inspection inspect(String cache) {
        return Objects.requireNonNull(engines.get(cache)).inspection();
    }

    @Override
    public SortedMap<String, String> problems() {
        SortedMap<String, String> problems = new TreeMap<>(prefixes.problems());
        engines.forEach((name, engine) -> Optional.ofNullable(
                        engine.inspection().diagnosis().refusal())
                .ifPresent(refusal -> problems.put(name, refusal)));
        return problems;
    }

    @Override
    public List<String> bypassed() {
        return engines.keySet().stream()
                .filter(name -> inspect(name).isBypassed())
                .sorted()
                .toList();
    }

    @Override
    public List<TopCounts.Ranked<DependencyName>> mostEnding() {
        return histories.mostEnding();
    }

    @Override
    public boolean hasTenants() {
        return scopes.isOn();
    }

    @Override
    public void evictTag(String tag, String tenant) {
        tags.get().write(tags.get().toEvict(ScopeTags.of(Scopes.nameOf(tenant), tag)));
    }

    @Override
    public long origin() {
        return cluster.log().origin();
    }

    @Override
    public @Nullable String nameOf(long origin) {
        try {
            return origin == origin()
                    ? cluster.log().controls().ownName()
                    : cluster.link().isUp() ? cluster.log().controls().nameOf(origin) : null;
        } catch (UnavailableException e) {
            return null;
        }
    }

    private Set<String> onlyEvicted() {
        Map<String, Boolean> fills = declared.get();
        Set<String> names = new HashSet<>(fills.keySet());
        names.removeIf(name -> Boolean.TRUE.equals(fills.get(name)) || (engines.get(name) != null && isUsed(name)));
        long now = System.nanoTime();
        engines.forEach((name, engine) -> {
            if (!fills.containsKey(name)
                    && engine.statistics().invalidationsSent() > 0
                    && !isUsed(name)
                    && now - onlyEvictedSince.computeIfAbsent(name, unused -> now) > TIME_TO_BE_READ.toNanos()) {
                names.add(name);
            }
        });
        return names;
    }

    private boolean isUsed(String cache) {
        var counts = Objects.requireNonNull(engines.get(cache)).statistics();
        return counts.puts() > 0 || counts.misses() > 0 || counts.remoteHits() > 0 || counts.nearHits() > 0;
    }
}
