package io.nearcache.internal.engine;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.change.Dependency;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.near.Tag.Token;
import io.nearcache.internal.remote.entry.EntryTokens;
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
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tokens of {@linkplain Dependency dependencies}, for all caches of one manager. An entry is valid while each of its dependencies
 * still has the token that it was built under. That of another entry is the entry's own. That of a tag is an entry of a cache of its
 * own, so to evict a tag is to evict that key, with all that the engine promises for an evict. A dependency that has no token is
 * recorded with zero, and then only its {@link Tag} on this instance vouches for a copy. The methods that take a deadline throw
 * {@link UnavailableException}.
 */
public final class Tags {

    private static final int MAX_ATTEMPTS = 4;

    /** What an entry that never expires counts as, so that no token stays for ever. */
    private static final long ENDLESS_MILLIS = Duration.ofDays(7).toMillis();

    private final Supplier<SharedEntries> ofTags;
    private final Function<String, Source> sources;
    private final Clock clock;
    private final Workers workers;
    private final long shortestMillis;

    /** By cache and name. One is known for as long as a copy or a load holds it. */
    private final Map<String, Map<String, Tag>> known = new ConcurrentHashMap<>();

    /** Takes what gives the entries of the cache of tags, which is opened at their first use. */
    public Tags(
            Supplier<SharedEntries> ofTags,
            Function<String, Source> sources,
            Clock clock,
            Workers workers,
            Duration leaseTime) {
        this.ofTags = ofTags;
        this.sources = sources;
        this.clock = clock;
        this.workers = workers;
        // A new token has to outlast the method that it was made for.
        this.shortestMillis = 3 * TimeUnit.NANOSECONDS.toMillis(Deadline.nanos(leaseTime));
    }

    /** Returns a tag that ends at the next notice of a write, without asking the cluster. */
    public Tag watch(String name) {
        String cache = Dependency.isEntry(name) ? Dependency.named(name).cache() : Dependency.TAGS;
        // Only a cache that has a table of writes hears that part of the log was lost.
        var unused = sourceOf(cache);
        return known.computeIfAbsent(cache, any -> Caffeine.newBuilder()
                        .weakValues()
                        .executor(Runnable::run)
                        .<String, Tag>build()
                        .asMap())
                .compute(
                        name,
                        (key, present) ->
                                present == null ? new Tag(name) : present.hasEnded() ? present.next() : present);
    }

    /** Ends the tags that a write of a cache reaches, and with them their copies. */
    public void end(String cache, Change change) {
        Map<String, Tag> ofCache = known.get(cache);
        if (ofCache != null && change instanceof Change.OfKey ofKey) {
            end(
                    ofCache,
                    cache.equals(Dependency.TAGS) && ofKey.key().direct() instanceof String tag
                            ? tag
                            : Dependency.nameOf(cache, ofKey.key()));
            end(ofCache, Dependency.nameOf(cache, null));
        } else if (ofCache != null) {
            ofCache.values().forEach(Tag::end);
        }
        Optional.ofNullable(known.get(Dependency.ANY_CACHE)).ifPresent(ofAll -> end(ofAll, Dependency.EVERY_WRITE));
    }

    /** Returns those among the tags of some entries that have a token. The cluster is asked only where ours is not the entries'. */
    Map<String, Tag> current(Collection<Map<String, Long>> recorded, Deadline deadline) {
        Map<String, Tag> tags = new HashMap<>();
        Set<Tag> unknown = new HashSet<>();
        recorded.stream()
                .filter(tokens -> !tokens.containsValue(0L))
                .forEach(tokens -> tokens.forEach((name, value) -> {
                    Tag tag = tags.computeIfAbsent(name, unused -> watchOnceSettled(name, deadline));
                    Token token = tag == null ? null : usableToken(tag);
                    if (tag != null && (token == null || token.value() != value) && !tag.hasLost(value)) {
                        unknown.add(tag);
                    }
                }));
        fetch(unknown, deadline)
                .forEach(
                        (tag, token) -> tags.compute(tag.name(), (name, unused) -> token.map(found -> learn(tag, found))
                                .orElse(null)));
        return tags;
    }

    /**
     * Returns the dependencies of some drafts, with their tokens. Those of tags are made if need be, for entries that are kept until
     * this time.
     */
    Map<String, Tag> acquire(List<Draft> drafts, long keptUntil, Deadline deadline) {
        Map<String, Tag> tags = new HashMap<>();
        Set<Tag> entries = new HashSet<>();
        Map<Key, Tag> open = new HashMap<>();
        for (Draft draft : drafts) {
            for (String name : draft.tagNames()) {
                Tag tag = tags.computeIfAbsent(name, unused -> watchOnceSettled(name, deadline));
                if (tag == null) {
                    throw new UnavailableException("an evict of the tag is under way");
                } else if (usableToken(tag) == null && !Dependency.isEntry(name)) {
                    open.put(keyOf(tag), tag);
                } else if (usableToken(tag) == null && draft.tokenAhead(name) == 0) {
                    entries.add(tag);
                }
            }
        }
        fetch(entries, deadline)
                .forEach((tag, token) -> token.ifPresent(found -> tags.put(tag.name(), learn(tag, found))));
        for (int attempt = 0; !open.isEmpty(); attempt++) {
            if (attempt == MAX_ATTEMPTS) {
                throw new UnavailableException("a tag is evicted as fast as it is made");
            }
            fetchOrMake(open.keySet(), expiryFor(keptUntil), deadline).forEach((key, token) -> {
                Tag tag = Objects.requireNonNull(open.remove(key));
                tags.put(tag.name(), learn(tag, token));
            });
        }
        return tags;
    }

    /** Has a tag's token kept for as long as an entry needs it. Were that lost, the entry would only end early. */
    void prolong(Tag tag, long keptUntil) {
        Token token = tag.token();
        if (token == null
                || Dependency.isEntry(tag.name())
                || token.expiresAt() >= (keptUntil == Lifespan.NEVER ? clock.millis() + ENDLESS_MILLIS : keptUntil)) {
            return;
        }
        Token longer = new Token(token.value(), expiryFor(keptUntil));
        tag.adopt(longer);
        workers.offload(() -> {
            if (!prolong(keyOf(tag), longer)) {
                tag.adopt(token);
            }
        });
    }

    static @Nullable Map<String, Long> tokensOf(Draft draft) {
        if (draft.tags == null) {
            return null;
        }
        Map<String, Long> tokens = new LinkedHashMap<>();
        for (Tag tag : draft.tags) {
            Token token = tag.token();
            long ahead = draft.tokenAhead(tag.name());
            tokens.put(tag.name(), ahead != 0 || token == null ? ahead : token.value());
        }
        return tokens;
    }

    private boolean prolong(Key key, Token longer) {
        SharedEntries entries = ofTags.get();
        Deadline deadline = sourceOf(Dependency.TAGS).log.link().deadline();
        try {
            Found found = entries.readAll(List.of(key), false, deadline).get(key);
            return found != null
                    && found.token() == longer.value()
                    && (found.span().expiresAt() >= longer.expiresAt()
                            || entries.beginKeepToken(found.asLease(), longer.expiresAt(), deadline)
                                    .await());
        } catch (UnavailableException e) {
            return false;
        }
    }

    /** Reads tokens, in one call for each cache. A tag ends if the token that it knew is gone. */
    private Map<Tag, Optional<Token>> fetch(Set<Tag> tags, Deadline deadline) {
        Map<String, Map<Key, Tag>> byCache = new HashMap<>();
        for (Tag tag : tags) {
            Dependency dependency = Dependency.named(tag.name());
            if (dependency.key() != null) {
                byCache.computeIfAbsent(dependency.cache(), cache -> new HashMap<>())
                        .put(dependency.key(), tag);
            }
        }
        Map<Tag, Optional<Token>> fetched = new HashMap<>();
        byCache.forEach((cache, byKey) -> {
            Map<Key, Token> found = sourceOf(cache).tokens.readAll(byKey.keySet(), Token::new, deadline);
            byKey.forEach((key, tag) -> {
                fetched.put(tag, Optional.ofNullable(found.get(key)));
                if (!found.containsKey(key) && tag.token() != null) {
                    tag.end();
                }
            });
        });
        return fetched;
    }

    /** A new token is that of a lease, and counts once it has replaced the lease. A retried call could revive the lease itself. */
    private Map<Key, Token> fetchOrMake(Set<Key> wanted, long expiresAt, Deadline deadline) {
        SharedEntries entries = ofTags.get();
        Map<Key, LeaseRequest> requests = new HashMap<>();
        wanted.forEach(key -> requests.put(key, entries.request(key, Wanted.PLAIN_LEASE, deadline, unanswered -> {})));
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
        Dependency dependency = Dependency.named(name);
        Key key = dependency.key();
        if (key == null) {
            return watch(name);
        }
        CacheLog log = sourceOf(dependency.cache()).log;
        Tag tag = log.awaitWrites(key, false, deadline) ? watch(name) : null;
        if (tag != null && log.recent().isChanging(key, null)) {
            tag.end();
        }
        return tag;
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
                        && sourceOf(Dependency.TAGS).log.trust().isFresh(clock.nanos())
                ? token
                : null;
    }

    /** Twice what is needed, so that few entries have to prolong it. */
    private long expiryFor(long keptUntil) {
        long now = clock.millis();
        return now + Math.max(shortestMillis, 2 * (keptUntil == Lifespan.NEVER ? ENDLESS_MILLIS : keptUntil - now));
    }

    private Source sourceOf(String cache) {
        return sources.apply(cache.equals(Dependency.ANY_CACHE) ? Dependency.TAGS : cache);
    }

    private static void end(Map<String, Tag> tags, String name) {
        Optional.ofNullable(tags.get(name)).ifPresent(Tag::evict);
    }

    private static Key keyOf(Tag tag) {
        return Objects.requireNonNull(Dependency.named(tag.name()).key());
    }

    /** Where the tokens of one cache are read, and its writes heard of. */
    public record Source(EntryTokens tokens, CacheLog log) {}
}
