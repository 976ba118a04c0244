package io.nearcache.internal.remote.map;

import org.jspecify.annotations.Nullable;

/**
 * What Hazelcast's own events tell of a map. They can be lost, so no promise rests on them. The methods run on
 * Hazelcast's threads, and must not block.
 */
public interface MapHints {

    MapHints NONE = new MapHints() {
        @Override
        public boolean wantsRemovals() {
            return false;
        }

        @Override
        public boolean wantsArrivals() {
            return false;
        }

        @Override
        public void removed(byte @Nullable [] key) {}

        @Override
        public void arrived(byte[] key) {}
    };

    boolean wantsRemovals();

    /** Every lease and fill is an arrival, so only an eager cache wants them. */
    boolean wantsArrivals();

    /** With no key, the map has been emptied. */
    void removed(byte @Nullable [] key);

    void arrived(byte[] key);
}
