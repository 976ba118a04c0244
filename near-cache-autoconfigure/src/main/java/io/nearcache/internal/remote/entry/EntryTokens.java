package io.nearcache.internal.remote.entry;

import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Clock;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Reads the tokens of a cache's entries, whichever version made those. It decodes no value, and needs none of the cache's settings. */
public record EntryTokens(RemoteMap map, Clock clock) {

    /** Returns those of the live values among some keys, in one call. */
    public <T> Map<Key, T> readAll(Collection<Key> keys, Maker<T> maker, Deadline deadline) {
        Map<Key, T> tokens = new HashMap<>();
        BiConsumer<Key, @Nullable Object> add = (key, stored) -> {
            Envelope entry = Envelope.decode(stored);
            if (entry != null && entry.kind == Envelope.Kind.VALUE && entry.expiresAt > clock.millis()) {
                tokens.put(key, maker.of(entry.token, entry.expiresAt));
            }
        };
        if (keys.size() > 1) {
            map.getAll(keys, deadline).forEach(add);
        } else {
            keys.forEach(key -> add.accept(key, map.get(key, deadline)));
        }
        return tokens;
    }

    @FunctionalInterface
    public interface Maker<T> {

        T of(long token, long expiresAt);
    }
}
