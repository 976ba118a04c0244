package io.nearcache.jcache.internal;

import java.util.List;
import java.util.stream.IntStream;

/** Cuts a bulk call into parts that one deadline, or one thread's stack of turns, can take. */
final class Batches {

    static final int SIZE = 200;

    private Batches() {}

    static <T> List<List<T>> of(List<T> all) {
        return IntStream.iterate(0, from -> from < all.size(), from -> from + SIZE)
                .mapToObj(from -> all.subList(from, Math.min(all.size(), from + SIZE)))
                .toList();
    }
}
