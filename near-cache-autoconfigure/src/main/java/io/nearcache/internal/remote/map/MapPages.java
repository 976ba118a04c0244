package io.nearcache.internal.remote.map;

import com.hazelcast.nio.serialization.HazelcastSerializationException;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.remote.link.Portion;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.function.BiFunction;
import java.util.function.Supplier;

/** Goes through the entries of a map, holding one page of them at a time. It passes over those that are not bytes. */
final class MapPages<T> implements Iterator<T> {

    static final int SIZE = 200;

    private static final Duration LONG_ENOUGH = Duration.ofSeconds(1);

    private final Supplier<Page> pages;
    private final BiFunction<byte[], byte[], T> reader;
    private final Queue<T> page = new ArrayDeque<>();
    private boolean more = true;

    MapPages(Supplier<Page> pages, BiFunction<byte[], byte[], T> reader) {
        this.pages = pages;
        this.reader = reader;
    }

    @Override
    public boolean hasNext() {
        while (page.isEmpty() && more) {
            Page fetched = pages.get();
            more = !fetched.last;
            fetched.entries.forEach(entry -> page.add(reader.apply(entry.getKey(), entry.getValue())));
        }
        return !page.isEmpty();
    }

    @Override
    public T next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        return page.remove();
    }

    /** Hazelcast's iterator makes a call for each value, so a page also ends once it has taken long or holds much. */
    static Page read(Iterator<Map.Entry<Object, Object>> source) {
        List<Map.Entry<byte[], byte[]>> entries = new ArrayList<>();
        Deadline enough = Deadline.in(LONG_ENOUGH);
        long bytes = 0;
        while (entries.size() < SIZE && bytes < Portion.MAX_BYTES && !enough.hasPassed()) {
            if (!source.hasNext()) {
                return new Page(entries, true);
            }
            try {
                Map.Entry<Object, Object> entry = source.next();
                if (entry.getKey() instanceof byte[] key && entry.getValue() instanceof byte[] value) {
                    entries.add(Map.entry(key, value));
                    bytes += value.length;
                }
            } catch (HazelcastSerializationException foreign) {
                // Anybody can put anything in a map. The iterator has moved past it.
            }
        }
        return new Page(entries, false);
    }

    record Page(List<Map.Entry<byte[], byte[]>> entries, boolean last) {}
}
