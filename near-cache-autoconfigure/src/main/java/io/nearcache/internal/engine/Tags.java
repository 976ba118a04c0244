package io.nearcache.internal.engine;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.near.Tag.Token;
import io.nearcache.internal.remote.entry.LeaseRequest;
import io.nearcache.internal.remote.entry.Lifespan;
import io.nearcache.internal.remote.entry.Lookup;
import io.nearcache.internal.remote.entry.Lookup.Found;
import io.nearcache.internal.remote.entry.SharedEntries;
import io.nearcache.internal.remote.entry.Wanted;
import io.nearcache.internal.remote.link.Reply;
import io.nearcache.internal.remote.link.UnavailableException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tokens of tags, for all caches of one manager. A token is an entry of a cache of its own, whose key is the tag, so to evict
 * a tag is to evict that key, with all that the engine promises for an evict. An entry is valid while each of its tags still has
 * the token that it was built under. The methods that take a deadline throw {@link UnavailableException}.
 */
public final class Tags {

    /** The name of that cache, which no application can give one. */
    public static final String CACHE = "\0tags";

    private static final int MAX_ATTEMPTS = 4;

    /** What an entry that never expires counts as, so that no token stays for ever. */
    private static final long ENDLESS_MILLIS = Duration.ofDays(7).toMillis();

    private final Supplier<Tokens> store;
    private final KeyCodec keys;
    private final Clock clock;
    private final Workers workers;
    private final long shortestMillis;

    /** A tag is known for as long as a copy or a load holds it. */
    private final Map<String, Tag> known = Caffeine.newBuilder()
            .weakValues()
            .executor(Runnable::run)
            .<String, Tag>build()
            .asMap();

    /** Takes what gives that cache, which is opened at the first use of a tag. */
    public Tags(Supplier<Tokens> store, KeyCodec keys, Clock clock, Workers workers, Duration leaseTime) {
        this.store = store;
        this.keys = keys;
        this.clock = clock;
        this.workers = workers;
        // A new token has to outlast the method that it was made for.
        this.shortestMillis = 3 * TimeUnit.NANOSECONDS.toMillis(Deadline.nanos(leaseTime));
    }

    /** Returns a tag that ends at the next notice of an evict, without asking the cluster. */
    Tag watch(String name) {
        // Only an open cache hears of its writes.
        var unused = store.get();
        return known.compute(name, (key, present) -> present == null || present.hasEnded() ? new Tag(name) : present);
    }

    /** Returns those among the tags of some entries that have a token. The cluster is asked only where ours is not the entries'. */
    Map<String, Tag> current(Collection<Map<String, Long>> recorded, Deadline deadline) {
        Map<String, Tag> tags = new HashMap<>();
        Map<Key, Tag> unknown = new HashMap<>();
        recorded.forEach(tokens -> tokens.forEach((name, value) -> {
            Tag tag = tags.computeIfAbsent(name, unused -> watchOnceSettled(name, deadline));
            Token token = tag == null ? null : usableToken(tag);
            if (tag != null && (token == null || token.value() != value)) {
                unknown.put(keyOf(name), tag);
            }
        }));
        if (!unknown.isEmpty()) {
            Map<Key, Found> found = store.get().entries.readAll(unknown.keySet(), false, deadline);
            unknown.forEach((key, tag) -> tags.compute(tag.name(), (name, unused) -> learn(tag, found.get(key))));
        }
        return tags;
    }

    /** Returns tags with their tokens, which are made if need be for entries that are kept until this time. */
    Map<String, Tag> acquire(Collection<String> names, long keptUntil, Deadline deadline) {
        Map<String, Tag> tags = new HashMap<>();
        Map<Key, Tag> open = new HashMap<>();
        for (String name : names) {
            Tag tag = tags.computeIfAbsent(name, unused -> watchOnceSettled(name, deadline));
            if (tag == null) {
                throw new UnavailableException("an evict of the tag is under way");
            }
            if (usableToken(tag) == null) {
                open.put(keyOf(name), tag);
            }
        }
        for (int attempt = 0; !open.isEmpty(); attempt++) {
            if (attempt == MAX_ATTEMPTS) {
                throw new UnavailableException("a tag is evicted as fast as it is made");
            }
            fetchOrMake(open, expiryFor(keptUntil), deadline).forEach((key, token) -> {
                Tag tag = Objects.requireNonNull(open.remove(key));
                tags.put(tag.name(), learn(tag, token));
            });
        }
        return tags;
    }

    /** Has a token kept for as long as an entry needs it. Were that lost, the entry would only end early. */
    void prolong(Tag tag, long keptUntil) {
        Token token = tag.token();
        if (token == null
                || token.expiresAt() >= (keptUntil == Lifespan.NEVER ? clock.millis() + ENDLESS_MILLIS : keptUntil)) {
            return;
        }
        Token longer = new Token(token.value(), expiryFor(keptUntil));
        tag.adopt(longer);
        workers.offload(() -> {
            if (!prolong(keyOf(tag.name()), longer)) {
                tag.adopt(token);
            }
        });
    }

    private boolean prolong(Key key, Token longer) {
        Tokens open = store.get();
        Deadline deadline = open.log.link().deadline();
        try {
            Found found = open.entries.readAll(List.of(key), false, deadline).get(key);
            return found != null
                    && found.token() == longer.value()
                    && (found.span().expiresAt() >= longer.expiresAt()
                            || open.entries
                                    .beginKeepToken(found.asLease(), longer.expiresAt(), deadline)
                                    .await());
        } catch (UnavailableException e) {
            return false;
        }
    }

    /** A new token is that of a lease, and counts once it has replaced the lease. A retried call could revive the lease itself. */
    private Map<Key, Token> fetchOrMake(Map<Key, Tag> wanted, long expiresAt, Deadline deadline) {
        SharedEntries entries = store.get().entries;
        Map<Key, LeaseRequest> requests = new HashMap<>();
        wanted.keySet()
                .forEach(
                        key -> requests.put(key, entries.request(key, Wanted.PLAIN_LEASE, deadline, unanswered -> {})));
        LeaseRequest.awaitAll(requests.values());
        Map<Key, Token> tokens = new HashMap<>();
        Map<Key, Reply> made = new HashMap<>();
        requests.forEach((key, request) -> {
            Lookup lookup = request.await();
            if (lookup instanceof Found found) {
                tokens.put(key, new Token(found.token(), found.span().expiresAt()));
            } else if (lookup instanceof Lookup.Leased leased) {
                tokens.put(key, new Token(leased.lease().token(), expiresAt));
                made.put(key, entries.beginKeepToken(leased.lease(), expiresAt, deadline));
            } else if (lookup instanceof Lookup.Unanswered unanswered) {
                throw unanswered.cause();
            }
        });
        tokens.keySet().removeIf(key -> made.containsKey(key) && !made.get(key).await());
        return tokens;
    }

    /** Returns {@code null} for a tag whose token may be about to go. One that is evicted again meanwhile has ended already. */
    private @Nullable Tag watchOnceSettled(String name, Deadline deadline) {
        CacheLog log = store.get().log;
        Key key = keyOf(name);
        Tag tag = log.awaitWrites(key, false, deadline) ? watch(name) : null;
        if (tag != null && log.recent().isChanging(key, null)) {
            tag.end();
        }
        return tag;
    }

    private @Nullable Tag learn(Tag tag, @Nullable Found found) {
        if (found == null && tag.token() != null) {
            tag.end();
        }
        return found == null
                ? null
                : learn(tag, new Token(found.token(), found.span().expiresAt()));
    }

    /** If the tag knew another token, either may be the older. The one that was found does for this caller, and for no copy. */
    private static Tag learn(Tag tag, Token token) {
        if (tag.adopt(token)) {
            return tag;
        }
        tag.end();
        Tag once = new Tag(tag.name());
        once.adopt(token);
        once.end();
        return once;
    }

    private @Nullable Token usableToken(Tag tag) {
        Token token = tag.token();
        return token != null
                        && !tag.hasEnded()
                        && token.expiresAt() > clock.millis()
                        && store.get().log.trust().isFresh(clock.nanos())
                ? token
                : null;
    }

    /** Twice what is needed, so that few entries have to prolong it. */
    private long expiryFor(long keptUntil) {
        long now = clock.millis();
        return now + Math.max(shortestMillis, 2 * (keptUntil == Lifespan.NEVER ? ENDLESS_MILLIS : keptUntil - now));
    }

    /** Ends the tags that a write of their cache reaches, and with them their copies. */
    public void end(Change change) {
        if (change instanceof Change.OfKey ofKey && ofKey.key().direct() instanceof String name) {
            Optional.ofNullable(known.remove(name)).ifPresent(Tag::end);
        } else {
            known.values().forEach(Tag::end);
        }
    }

    static @Nullable Map<String, Long> tokensOf(@Nullable List<Tag> tags) {
        if (tags == null) {
            return null;
        }
        Map<String, Long> tokens = new LinkedHashMap<>();
        tags.forEach(tag ->
                tokens.put(tag.name(), Objects.requireNonNull(tag.token()).value()));
        return tokens;
    }

    private Key keyOf(String name) {
        return keys.encode(name);
    }

    /** The parts of the cache that holds the tokens. */
    public record Tokens(SharedEntries entries, CacheLog log) {}
}
