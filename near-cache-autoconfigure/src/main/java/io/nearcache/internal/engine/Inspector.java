package io.nearcache.internal.engine;

import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.ScopedKey;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.diagnosis.Diagnosis;
import io.nearcache.internal.diagnosis.Explanation;
import io.nearcache.internal.diagnosis.Explanation.Near;
import io.nearcache.internal.diagnosis.Explanation.Shared;
import io.nearcache.internal.diagnosis.History;
import io.nearcache.internal.diagnosis.Inspection;
import io.nearcache.internal.diagnosis.KeyText;
import io.nearcache.internal.diagnosis.LastWrite;
import io.nearcache.internal.diagnosis.MissReason;
import io.nearcache.internal.near.NearStore;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.SharedEntries;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.Control;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.Assert;

/** Finds the keys of one cache by their text, and explains or evicts them. It also passes an operator's controls on. */
public record Inspector(Fills cache, NearStore copies, Clock clock) implements Inspection {

    private static final int MAX_EXPLAINED = 100;
    private static final List<Function<String, Object>> PARSERS =
            List.of(text -> text, Long::valueOf, Integer::valueOf, UUID::fromString);

    @Override
    public Diagnosis diagnosis() {
        return cache.counters().diagnosis;
    }

    @Override
    public List<Explanation> explain(String text, @Nullable String scope) {
        Predicate<Key> matches = matching(text, scope);
        Set<Key> keys = new LinkedHashSet<>(copies.keys().filter(matches).toList());
        boolean scanned = addSharedKeys(matches, keys);
        History history = diagnosis().history();
        history.writtenKeys().stream().filter(matches).forEach(keys::add);
        plainKeys(text, scope).stream()
                .filter(key -> history.whyMissing(key) != MissReason.NEVER_LOADED || (!scanned && keys.isEmpty()))
                .forEach(keys::add);
        return keys.stream().limit(MAX_EXPLAINED).map(this::explain).toList();
    }

    @Override
    public boolean evict(String text, @Nullable String scope) {
        Predicate<Key> matches = matching(text, scope);
        // Other instances hold a local key under parts that no text gives, and its outline reaches them all.
        Set<Key> found = copies.keys().filter(matches).map(Key::outline).collect(Collectors.toSet());
        boolean foundLocal = found.stream().anyMatch(Key::isLocal);
        boolean scanned = addSharedKeys(matches, found);
        ChangeSet removals = ChangeSet.of(Stream.concat(found.stream(), plainKeys(text, scope).stream())
                .map(Change.Evict::new)
                .toArray(Change[]::new));
        boolean hadValue = new Write(cache.writes()).remove(removals) || foundLocal;
        // A key that only other instances hold, as a copy with no entry, can be reached by nothing but a pattern.
        boolean mayBeElsewhere = !scanned
                || found.isEmpty()
                || (scope == null && cache.encoder().scopes().isOn());
        if (mayBeElsewhere && !text.contains("*") && text.length() <= Change.Matching.MAX_PATTERN_LENGTH) {
            new Write(cache.writes()).make(cache.encoder().toEvictMatching(text));
        }
        return hadValue;
    }

    @Override
    public boolean isBypassed() {
        return log().control().bypassed();
    }

    @Override
    public @Nullable Duration lifetimeLimit() {
        long millis = log().control().lifetimeMillis();
        return millis == 0 ? null : Duration.ofMillis(millis);
    }

    @Override
    public boolean bypass() {
        return control(now -> new Control(true, now.lifetimeMillis(), 0));
    }

    @Override
    public boolean limitLifetime(Duration limit) {
        return control(now -> new Control(now.bypassed(), limit.toMillis(), 0));
    }

    @Override
    public boolean resume() {
        return control(now -> Control.NONE);
    }

    private boolean control(UnaryOperator<Control> change) {
        try {
            log().control(change);
            return true;
        } catch (UnavailableException e) {
            return false;
        }
    }

    private Explanation explain(Key key) {
        NearStore.Held copy = copies.describe(key, clock.nanos(), cache.near().isTrusted(clock.nanos()));
        SharedEntries.Stored stored = null;
        Shared shared = Shared.ABSENT;
        List<String> ended = copy == null ? List.of() : copy.endedTags();
        try {
            stored = key.isLocal()
                    ? null
                    : cache.store().entries().describe(key, cache.shared().deadline());
            shared = stored == null ? Shared.ABSENT : stored.state();
            Map<String, Long> tokens = stored == null ? null : stored.span().tokens();
            if (shared == Shared.LIVE) {
                ended = tokens == null ? List.of() : cache.shared().endedAmong(tokens);
                shared = ended.isEmpty() && !log().recent().isChanging(key, null) ? shared : Shared.ENDED;
            }
        } catch (UnavailableException e) {
            shared = Shared.UNKNOWN;
        }
        Near near = copy == null
                ? Near.ABSENT
                : !copy.served()
                        ? Near.ENDED
                        : copy.provisional() ? Near.PROVISIONAL : copy.local() ? Near.LOCAL : Near.LIVE;
        // A dependency with no token ends the entry for the others alone.
        ended = near == Near.LIVE ? List.of() : ended;
        History history = diagnosis().history();
        LastWrite last = ended.isEmpty() || history.whyMissing(key) == MissReason.DEPENDENCY_ENDED
                ? history.lastWrite(key)
                : history.lastWrite(ended);
        if (stored == null || !stored.isValue()) {
            return new Explanation(
                    KeyText.of(key),
                    near,
                    shared,
                    copy == null ? null : copy.age(),
                    copy == null ? null : copy.expiresIn(),
                    null,
                    null,
                    copy == null ? List.of() : copy.tags(),
                    ended,
                    last);
        }
        Lifespan span = stored.span();
        return new Explanation(
                KeyText.of(key),
                near,
                shared,
                Duration.ofMillis(clock.millis() - span.writtenAt()),
                span.expiresAt() == Lifespan.NEVER ? null : Duration.ofMillis(span.expiresAt() - clock.millis()),
                stored.bytes(),
                span.author().hasVersion() ? span.author().version() : null,
                List.copyOf(Objects.requireNonNullElse(span.tokens(), Map.<String, Long>of())
                        .keySet()),
                ended,
                last);
    }

    private Predicate<Key> matching(String text, @Nullable String scope) {
        Assert.isTrue(
                scope == null || cache.encoder().scopes().isOn(), "This cache has no tenants. Leave the scope out");
        String tenant = nameOf(scope);
        return key -> text.equals(cache.store().keys().text(key)) && (tenant == null || tenant.equals(key.scope()));
    }

    /** Tells whether the cluster has answered. */
    private boolean addSharedKeys(Predicate<Key> matches, Set<Key> keys) {
        try {
            cache.store().entries().forEachKey(cache.store().keys(), page -> page.stream()
                    .filter(matches)
                    .forEach(keys::add));
            return true;
        } catch (UnavailableException e) {
            return false;
        }
    }

    /** Returns the keys that a text may stand for and that need no search, since keys of different types are different entries. */
    private List<Key> plainKeys(String text, @Nullable String scope) {
        List<Key> keys = new ArrayList<>();
        for (Function<String, Object> parser : PARSERS) {
            try {
                Object key = parser.apply(text);
                // The parsers are lenient, but "007" is not the key 7.
                if (key.toString().equalsIgnoreCase(text)) {
                    keys.add(cache.store().keys().encode(new ScopedKey(nameOf(scope), key)));
                }
            } catch (IllegalArgumentException notOfThisType) {
                // The text is no key of this type.
            }
        }
        return keys;
    }

    private static @Nullable String nameOf(@Nullable String scope) {
        return scope == null ? null : Scopes.nameOf(scope);
    }

    private CacheLog log() {
        return cache.store().log();
    }
}
