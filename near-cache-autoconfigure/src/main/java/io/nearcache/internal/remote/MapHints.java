package io.nearcache.internal.remote;

/**
 * What Hazelcast's own events tell of a map. They can be lost, so no promise rests on them. The methods run on
 * Hazelcast's threads, and must not block.
 */
public interface MapHints {

    boolean wantsRemovals();

    /** Every lease and fill is an arrival, so only an eager cache wants them. */
    boolean wantsArrivals();

    void removed(byte[] key);

    void removedAll();

    void arrived(byte[] key);
}
