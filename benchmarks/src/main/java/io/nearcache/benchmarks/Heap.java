package io.nearcache.benchmarks;

import java.lang.management.ManagementFactory;
import javax.management.JMException;
import javax.management.ObjectName;

/** Measures this JVM's heap. */
final class Heap {

    private Heap() {}

    /** Returns the size of all reachable objects, which a class histogram gives to the byte. */
    static long liveBytes() {
        try {
            String histogram = ((String) ManagementFactory.getPlatformMBeanServer()
                            .invoke(
                                    new ObjectName("com.sun.management:type=DiagnosticCommand"),
                                    "gcClassHistogram",
                                    new Object[] {new String[0]},
                                    new String[] {String[].class.getName()}))
                    .strip();
            return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1));
        } catch (JMException e) {
            throw new IllegalStateException("Measuring the heap needs a HotSpot JVM", e);
        }
    }

    /** Returns what near copies of this many entries in each of the caches add to the heap, keys included. */
    static long ofNearCopies(Instance instance, Iterable<String> caches, int entries, Payload payload) {
        caches.forEach(cache -> instance.seed(cache, Keys.ids(entries), payload));
        long before = liveBytes();
        for (String cache : caches) {
            instance.fetch(cache, Keys.ids(entries), payload);
            Checks.equal("near copies", entries, instance.nearSize(cache));
        }
        return liveBytes() - before;
    }
}
