package io.nearcache.benchmarks.capacity;

import java.lang.management.ManagementFactory;
import javax.management.JMException;
import javax.management.ObjectName;

/** Measures this JVM's heap. */
public final class Heap {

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
}
