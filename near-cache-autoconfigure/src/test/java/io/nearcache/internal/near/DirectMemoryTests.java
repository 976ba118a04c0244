package io.nearcache.internal.near;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.api.Test;

class DirectMemoryTests {

    /** Far more than other threads allocate or free meanwhile. */
    private static final int SIZE = 128 * TestStore.MB;

    @Test
    void memoryIsFreedWithoutAGarbageCollection() {
        DirectMemory memory = DirectMemory.allocate(SIZE);
        assertThat(memory.bytes().isDirect()).isTrue();
        assertThat(memory.bytes().put(SIZE - 1, (byte) 7).get(SIZE - 1)).isEqualTo((byte) 7);
        long before = directBytes();
        memory.free();
        if (Runtime.version().feature() < DirectMemory.FIRST_JDK_WITH_ARENAS) {
            assertThat(before - directBytes()).isGreaterThan(SIZE / 2);
        } else {
            // The JVM does not count an arena as a direct buffer, but it knows that the arena is closed.
            assertThatIllegalStateException().isThrownBy(() -> memory.bytes().get(0));
        }
    }

    private static long directBytes() {
        return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .filter(pool -> pool.getName().equals("direct"))
                .mapToLong(BufferPoolMXBean::getMemoryUsed)
                .sum();
    }
}
