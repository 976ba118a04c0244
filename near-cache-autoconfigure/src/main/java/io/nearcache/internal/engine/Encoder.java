package io.nearcache.internal.engine;

import io.nearcache.NearCacheSettings;
import io.nearcache.NearCacheSettings.InMemoryFormat;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.ChangeSet;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.change.Scopes;
import io.nearcache.internal.change.Terms;
import io.nearcache.internal.codec.UncacheableException;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.codec.key.Locality;
import io.nearcache.internal.codec.key.ScopedKey;
import io.nearcache.internal.codec.value.Value;
import io.nearcache.internal.codec.value.Values;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.core.log.LogFormatUtils;

/** Encodes the keys and values of one cache, and counts and reports, once for each class, those that it cannot. */
public final class Encoder {

    private static final Log logger = LogFactory.getLog(Encoder.class);
    private static final int MAX_WARNINGS = 100;

    private static final String KEEP_BY_REFERENCE =
            ". With in-memory-format: object, each instance would keep it by reference";

    /** Stands for every key that is past a limit, which is simply never cached. */
    private static final Key UNCACHEABLE = new KeyCodec().decode(new byte[0]);

    private final String cache;
    private final NearCacheSettings settings;
    private final KeyCodec keys;
    private final Scopes scopes;
    private final Values values;
    private final Counters counters;
    private final Set<String> reported = ConcurrentHashMap.newKeySet();

    public Encoder(
            String cache, NearCacheSettings settings, KeyCodec keys, Scopes scopes, Values values, Counters counters) {
        this.scopes = scopes;
        this.settings = settings;
        this.cache = LogFormatUtils.formatValue(cache, 200, true);
        this.keys = keys;
        this.values = values;
        this.counters = counters;
    }

    static boolean isCacheable(Key key) {
        return !key.equals(UNCACHEABLE);
    }

    Scopes scopes() {
        return scopes;
    }

    Key key(Object key) {
        Object own = scopes.keyHere(key);
        if (isOfUnknownTenant(own)) {
            return UNCACHEABLE;
        }
        try {
            Key encoded = keys.encode(own);
            Locality locality = encoded.whyLocal();
            if (locality != null && isFirst("local key", locality.type())) {
                logger.warn("Cache " + cache + " keeps entries on this instance alone. " + locality.explanation());
            }
            return encoded;
        } catch (UncacheableException e) {
            refuse("key", key instanceof ScopedKey scoped ? scoped.key() : key, e.getMessage());
            return UNCACHEABLE;
        }
    }

    /** Whatever keeps the new value out, the old one must go. */
    ChangeSet toPut(Object key, @Nullable Object value) {
        return toChanges(key, encoded -> {
            Value bytes = value(value);
            return bytes == null
                    ? new Change.Evict(encoded)
                    : new Change.Put(encoded, bytes, value, Terms.DEFAULT, System.nanoTime(), null);
        });
    }

    Change retake(Change.Put put) {
        Value now = value(put.source());
        return now == null
                ? put.asRemoval()
                : new Change.Put(put.key(), now, put.source(), put.terms(), put.madeAt(), put.basis());
    }

    ChangeSet toEvict(Object key) {
        return toChanges(key, Change.Evict::new);
    }

    ChangeSet toEvictMatching(String pattern) {
        if (pattern.length() > Change.Matching.MAX_PATTERN_LENGTH) {
            throw new IllegalArgumentException("A key pattern may have " + Change.Matching.MAX_PATTERN_LENGTH
                    + " characters, but this one has " + pattern.length() + ". Shorten it with *");
        }
        return ChangeSet.of(new Change.Matching(List.of(pattern), keys));
    }

    /** Returns evicts of the other keys that an equal object may have, and last the key's own change. */
    private ChangeSet toChanges(Object key, Function<Key, Change> change) {
        Object own = scopes.keyHere(key);
        if (isOfUnknownTenant(own)) {
            return ChangeSet.of(new Change.Clear());
        }
        ChangeSet changes = new ChangeSet();
        Key encoded = key(own);
        if (isCacheable(encoded)) {
            encoded.equivalents().forEach(other -> changes.add(new Change.Evict(other)));
            changes.add(change.apply(encoded));
        }
        return changes;
    }

    private static boolean isOfUnknownTenant(Object key) {
        return key instanceof ScopedKey scoped && Scopes.UNKNOWN.equals(scoped.scope());
    }

    /** Returns {@code null} for a value that can be neither shared nor held locally. */
    @Nullable
    Value value(@Nullable Object value) {
        try {
            return accepted(values.encode(value, settings.allowPartialValues()));
        } catch (UncacheableException e) {
            return local(Objects.requireNonNull(value), e);
        }
    }

    private @Nullable Value local(Object value, UncacheableException refusal) {
        Value local = refusal.pastLimit() ? null : values.local(value);
        if (local == null) {
            refuse("value", value, refusal.getMessage());
            return null;
        }
        if (!local.immutable() && settings.inMemoryFormat() != InMemoryFormat.OBJECT) {
            refuse("value", value, refusal.getMessage() + KEEP_BY_REFERENCE);
            return null;
        }
        if (isFirst("local value", value.getClass())) {
            logger.warn("Cache " + cache + " keeps a value on this instance alone. " + refusal.getMessage());
        }
        return accepted(local);
    }

    /** A cache that takes only nulls is still of no use. */
    private Value accepted(Value value) {
        if (value.object() != null) {
            counters.diagnosis.refusal(null);
        }
        return value;
    }

    Optional<Object> copyOf(Object object) {
        try {
            Value value = values.encode(object);
            return Optional.ofNullable(value.immutable() ? object : values.copy(value.payload()));
        } catch (UncacheableException | UnreadableException e) {
            return Optional.empty();
        }
    }

    /** Returns the name of the cache, quoted and fit for a log. */
    public String printableName() {
        return cache;
    }

    void overflow() {
        counters.overflowClears.increment();
        logger.warn("A transaction has made more writes than it can hold, so its commit "
                + (cache.contains(Dependency.TAGS) ? "evicts all tags" : "clears the cache " + cache)
                + ". Commit at least once in 100,000 writes to keep the other entries");
    }

    void tooManyDependencies() {
        counters.dependencyOverflows.increment();
        counters.diagnosis.refusal("It does not cache a result with more than " + Terms.MAX_TAGS
                + " tags and dependencies. Give it fewer tags, or read fewer cached results in it");
        if (reported.add("dependencies")) {
            logger.warn("Cache " + cache + " does not cache a result with more than " + Terms.MAX_TAGS
                    + " tags and dependencies, and will only count further ones."
                    + " Give it fewer tags, or read fewer cached results in it");
        }
    }

    void builtFromTenants(String otherCache) {
        String problem = "is shared by all tenants, so it does not cache a result that has read a tenant's entry of "
                + LogFormatUtils.formatValue(otherCache, 200, true)
                + ". Give both caches the same value of scoped, or make that read in NearCacheManager.untracked";
        counters.uncacheableResults.increment();
        counters.diagnosis.refusal("It " + problem);
        if (reported.add("tenants")) {
            logger.warn("Cache " + cache + " " + problem);
        }
    }

    public void unreadable(UnreadableException e) {
        counters.unreadableEntries.increment();
        if (reported.add("unreadable")) {
            logger.warn("Cache " + cache + " treats a shared entry as a miss, and will only count further ones: "
                    + LogFormatUtils.formatValue(e.getMessage(), 500, true));
        }
        logger.debug("Unreadable entry in cache " + cache, e);
    }

    private void refuse(String role, Object culprit, @Nullable String cause) {
        counters.uncacheableResults.increment();
        counters.diagnosis.refusal(
                "It does not cache a " + role + " of " + culprit.getClass().getName() + ". " + cause);
        if (isFirst(role, culprit.getClass())) {
            logger.warn("Cache " + cache + " does not cache a " + role + " of "
                    + culprit.getClass().getName() + ". " + cause);
        }
    }

    private boolean isFirst(String event, Class<?> type) {
        return reported.size() < MAX_WARNINGS && reported.add(event + type.getName());
    }
}
