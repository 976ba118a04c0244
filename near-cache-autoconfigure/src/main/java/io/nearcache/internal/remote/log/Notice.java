package io.nearcache.internal.remote.log;

import java.util.List;

/** One thing that the log says. */
public sealed interface Notice {

    /** A write of one cache. */
    sealed interface Written extends Notice {

        String cache();
    }

    /** A put or an evict. */
    @SuppressWarnings("ArrayRecordComponent") // Notices are never compared, and nobody changes the bytes of a key.
    record KeyWritten(String cache, byte[] key) implements Written {}

    record CacheCleared(String cache) implements Written {}

    record PatternsEvicted(String cache, List<String> patterns) implements Written {}

    record AllCleared() implements Notice {}

    /**
     * Part of an intent, which its writer numbers. Sending it again renews the intent.
     *
     * @param imminent whether it is a {@code W}: the change has been made or is about to be. With an {@code I}, copies stay as they are
     */
    record Intended(long intent, boolean imminent, Written write) implements Notice {}

    /** The end of an intent, from its writer or from an instance that has adopted it. */
    record Confirmed(long origin, long intent) implements Notice {}

    /**
     * An instance with a strict cache will trust it for this long, once it has read this back. Zero is its farewell.
     *
     * @param sentAt a reading of the sender's own clock
     */
    record Heartbeat(long sentAt, long trustMillis) implements Notice {}

    /** Asks the instances with a strict cache to say when they have read this far. */
    record RollCall(long number) implements Notice {}

    /** The answer to a roll call. */
    record Present(long origin, long number) implements Notice {}

    /** An operator has bypassed a cache, limited its lifetime, or resumed it. */
    record Controlled(String cache, Control control) implements Notice {}
}
