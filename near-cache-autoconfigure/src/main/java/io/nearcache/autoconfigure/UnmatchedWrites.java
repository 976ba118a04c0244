package io.nearcache.autoconfigure;

import io.nearcache.autoconfigure.CacheUse.Kind;
import io.nearcache.internal.settings.Spelling;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.cache.interceptor.SimpleKey;

/** Warns of an evict or a put that can reach no entry of a cached method. Where it cannot tell, it says nothing. */
final class UnmatchedWrites {

    private static final Log log = LogFactory.getLog(UnmatchedWrites.class);

    private static final int MOST_NAMED = 3;

    private final List<CacheUse> uses;
    private final Set<String> knownCaches;
    private final Predicate<String> usedByHand;

    /** @param knownCaches those that the application lists, configures or has opened, whose names are so no slip */
    UnmatchedWrites(List<CacheUse> uses, Set<String> knownCaches, Predicate<String> usedByHand) {
        this.uses = uses;
        this.knownCaches = knownCaches;
        this.usedByHand = usedByHand;
    }

    void report() {
        Set<String> warnings = new LinkedHashSet<>();
        for (CacheUse write : uses) {
            if (write.kind() != Kind.READ && !write.resolved()) {
                for (String cache : write.cacheNames()) {
                    check(write, cache).filter(any -> !usedByHand.test(cache)).ifPresent(warnings::add);
                }
            }
        }
        warnings.forEach(log::warn);
    }

    private Optional<String> check(CacheUse write, String cache) {
        List<CacheUse> reads = usesOf(Kind.READ, cache);
        if (reads.stream().anyMatch(read -> read.key().mayEqual(write.key()))) {
            return Optional.empty();
        }
        List<CacheUse> certain = certain(reads);
        if (!certain.isEmpty()) {
            return Optional.of(otherKey(write, cache, certain));
        }
        List<CacheUse> puts = usesOf(Kind.PUT, cache);
        return misspelt(write, cache)
                .or(() -> certain(puts).isEmpty()
                                || puts.stream().anyMatch(put -> put.key().mayEqual(write.key()))
                        ? Optional.empty()
                        : Optional.of(otherKey(write, cache, certain(puts))));
    }

    private List<CacheUse> usesOf(Kind kind, String cache) {
        return uses.stream()
                .filter(use -> use.kind() == kind && use.mayUse(cache))
                .toList();
    }

    private static List<CacheUse> certain(List<CacheUse> uses) {
        return uses.stream().filter(use -> !use.resolved()).toList();
    }

    private static String otherKey(CacheUse write, String cache, List<CacheUse> cached) {
        String theirs = cached.stream()
                .map(use -> use + " has " + use.key())
                .distinct()
                .limit(MOST_NAMED)
                .collect(Collectors.joining(", and "));
        return write + " can match no entry of cache '" + cache + "'. It has the key " + write.key() + ", but " + theirs
                + ". " + fix(write, cached);
    }

    private static String fix(CacheUse write, List<CacheUse> cached) {
        for (CacheUse read : cached) {
            for (List<CacheUse> pair : List.of(List.of(read, write), List.of(write, read))) {
                DeclaredKey key = pair.get(0).key();
                List<DeclaredKey> parts = key.parts();
                if (key.type() == SimpleKey.class
                        && parts != null
                        && DeclaredKey.ofList(parts).mayEqual(pair.get(1).key())) {
                    return "Spring joins arguments in a SimpleKey, which never equals a list. Set key = \""
                            + pair.get(0).listKey() + "\" on " + pair.get(0).methodName() + ".";
                }
            }
        }
        return "Keys match only if they have the same parts, of the same types. Change the key or the parameters of one"
                + (write.kind() == Kind.EVICT ? ", or evict all entries." : ".");
    }

    private Optional<String> misspelt(CacheUse write, String cache) {
        if (knownCaches.contains(cache)) {
            return Optional.empty();
        }
        return uses.stream()
                .filter(read -> read.kind() == Kind.READ
                        && !read.resolved()
                        && read.key().mayEqual(write.key()))
                .flatMap(read -> read.cacheNames().stream()
                        .filter(name -> Spelling.isSlipOf(cache, name) && !alsoWrites(write, name))
                        .map(name -> write + " names the cache '" + cache + "', which no cached method uses. Did you"
                                + " mean '" + name + "', as in " + read + "? If the name is right, list it in"
                                + " spring.cache.cache-names."))
                .findFirst();
    }

    /** Whoever names both caches on one method knows that there are two. */
    private boolean alsoWrites(CacheUse write, String cache) {
        return uses.stream()
                .anyMatch(use ->
                        use.method().equals(write.method()) && use.cacheNames().contains(cache));
    }
}
