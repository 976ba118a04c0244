package io.nearcache.internal.coherence;

import io.nearcache.internal.codec.Key;
import io.nearcache.internal.remote.Notice;
import org.jspecify.annotations.Nullable;

/** What a write is about: one key of a cache or, with no key, all of them. */
public record Slot(String cache, @Nullable Key key) {

    Notice toNotice() {
        return new Notice(cache, key == null ? null : key.bytes());
    }
}
