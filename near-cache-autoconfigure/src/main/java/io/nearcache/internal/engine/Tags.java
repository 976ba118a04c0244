package io.nearcache.internal.engine;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.nearcache.internal.change.Change;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.codec.key.KeyCodec;
import io.nearcache.internal.coherence.CacheLog;
import io.nearcache.internal.near.Tag;
import io.nearcache.internal.near.Tag.Token;
import io.nearcache.internal.remote.Clock;
import io.nearcache.internal.remote.Deadline;
import io.nearcache.internal.remote.LeaseRequest;
import io.nearcache.internal.remote.Lifespan;
import io.nearcache.internal.remote.Lookup;
import io.nearcache.internal.remote.Lookup.Found;
import io.nearcache.internal.remote.Reply;
import io.nearcache.internal.remote.SharedEntries;
import io.nearcache.internal.remote.SharedEntries.Wanted;
import io.nearcache.internal.remote.UnavailableException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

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

    private final Supplier<Store> store;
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

    /** Takes what opens the cache, which is done at the first use of a tag. */
    public Tags(Supplier<Store> store, KeyCodec keys, Clock clock, Workers workers, Duration leaseTime) {
        this.store = SingletonSupplier.of(() -> watched(store.get()))::obtain;
        this.keys = keys;
        this.clock = clock;
        this.workers = workers;
        // A new token has to outlast the method that it was made for.
        this.shortestMillis = 3 * TimeUnit.NANOSECONDS.toMillis(Deadline.nanos(leaseTime));
    }

    /** Returns the engine whose evicts are those of tags. */
    public Engine engine() {
        return store.get().engine;
    }

    /** Returns a tag that ends at the next evict, without asking the cluster. One that is being evicted has ended already. */
    Tag watch(String name) {
        CacheLog log = store.get().log;
        Tag tag = known.compute(
                name, (unused, present) -> present == null || present.hasEnded() ? new Tag(name) : present);
        if (log.isChanging(keyOf(name))) {
            tag.end();
        }
        return tag;
    }

    /** Returns those among the tags of some entries that have a token. The cluster is asked only where ours is not the entries'. */
    Map<String, Tag> current(Collection<Map<String, Long>> recorded, Deadline deadline) {
        Map<String, Tag> tags = new HashMap<>();
        Map<Key, Tag> doubtful = new HashMap<>();
        recorded.forEach(tokens -> tokens.forEach((name, value) -> {
            Tag tag = tags.computeIfAbsent(name, this::watch);
            Token token = usableToken(tag);
            if (token == null || token.value() != value) {
                doubtful.put(keyOf(name), tag);
            }
        }));
        if (!doubtful.isEmpty()) {
            Map<Key, Found> found = entries(doubtful.keySet(), deadline).readAll(doubtful.keySet(), false, deadline);
            doubtful.forEach((key, tag) -> tags.compute(tag.name(), (name, unused) -> learn(tag, found.get(key))));
        }
        return tags;
    }

    /** Returns tags with their tokens, which are made if need be for entries that are kept until this time. */
    Map<String, Tag> acquire(Collection<String> names, long keptUntil, Deadline deadline) {
        Map<String, Tag> tags = new HashMap<>();
        Map<Key, Tag> open = new HashMap<>();
        for (String name : names) {
            Tag tag = tags.computeIfAbsent(name, this::watch);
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

    /** Tells whether a tag was evicted, or about to be, at any time since a reading of {@link System#nanoTime()}. */
    boolean wasTouched(String name, long since) {
        return store.get().log.wasTouched(keyOf(name), since, null);
    }

    boolean wasEvicted(String name, long since) {
        return store.get().log.wasWritten(keyOf(name), since);
    }

    /** Tells whether an evict of this instance may have yet to remove the token. */
    boolean isQueued(String name) {
        return store.get().shared.hasPendingWrite(keyOf(name));
    }

    private boolean prolong(Key key, Token longer) {
        Store open = store.get();
        Deadline deadline = open.shared.deadline();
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
        // With no wait for a queued evict, since this may be the thread of the outbox.
        SharedEntries entries = entries(wanted.keySet(), Deadline.in(Duration.ZERO));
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

    private SharedEntries entries(Collection<Key> wanted, Deadline deadline) {
        Store open = store.get();
        if (!wanted.stream().allMatch(key -> open.shared.awaitOwnWrites(key, deadline))) {
            throw new UnavailableException("an evict of the tag is pending");
        }
        return open.entries;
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

    private Store watched(Store opened) {
        opened.engine.watch(change -> {
            if (change instanceof Change.OfKey ofKey && ofKey.key().direct() instanceof String name) {
                Optional.ofNullable(known.remove(name)).ifPresent(Tag::end);
            } else {
                known.values().forEach(Tag::end);
            }
        });
        return opened;
    }

    private Key keyOf(String name) {
        return keys.encode(name);
    }

    /** The parts of the cache that holds the tokens. */
    public record Store(Engine engine, SharedTier shared, SharedEntries entries, CacheLog log) {}
}
