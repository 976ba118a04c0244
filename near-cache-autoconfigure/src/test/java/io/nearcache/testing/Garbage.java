package io.nearcache.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import java.lang.ref.WeakReference;
import java.time.Duration;

/** Shows that nothing holds on to an object. */
public final class Garbage {

    private Garbage() {}

    public static void awaitCollection(WeakReference<?> reference) {
        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(200))
                .until(() -> {
                    clearSoftReferences();
                    return reference.get() == null;
                });
    }

    /** Fory and Spring cache classes softly, and the JVM clears all such references before it gives up on an array. */
    private static void clearSoftReferences() {
        assertThatExceptionOfType(OutOfMemoryError.class).isThrownBy(() -> {
            long[][] largerThanAnyHeap = new long[1024][Integer.MAX_VALUE - 8];
            assertThat(largerThanAnyHeap).isNotEmpty();
        });
    }
}
