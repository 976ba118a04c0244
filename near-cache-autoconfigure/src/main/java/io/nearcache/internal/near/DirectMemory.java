package io.nearcache.internal.near;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.nio.ByteBuffer;

/** Memory outside the heap that {@link #free()} returns to the system at once, with no JVM flag and no warning. */
record DirectMemory(ByteBuffer bytes, Runnable release) {

    static final int FIRST_JDK_WITH_ARENAS = 22;

    /**
     * Takes memory from the system.
     *
     * @throws OutOfMemoryError if the JVM or the system refuses
     */
    static DirectMemory allocate(int size) {
        return Runtime.version().feature() < FIRST_JDK_WITH_ARENAS ? Netty.allocate(size) : fromArena(size);
    }

    void free() {
        release.run();
    }

    /**
     * On JDK 25 Netty leaves its buffers to the garbage collector, which may not run for a long time. The calls are
     * reflective because this is compiled for JDK 17.
     */
    private static DirectMemory fromArena(int size) {
        try {
            Class<?> arenaType = Class.forName("java.lang.foreign.Arena");
            AutoCloseable arena =
                    (AutoCloseable) arenaType.getMethod("ofShared").invoke(null);
            Object segment = arenaType.getMethod("allocate", long.class).invoke(arena, (long) size);
            Object bytes = Class.forName("java.lang.foreign.MemorySegment")
                    .getMethod("asByteBuffer")
                    .invoke(segment);
            return new DirectMemory((ByteBuffer) bytes, () -> close(arena));
        } catch (ReflectiveOperationException ex) {
            if (ex.getCause() instanceof OutOfMemoryError refusal) {
                throw refusal;
            }
            throw new LinkageError("This JDK lacks java.lang.foreign. Use another in-memory-format.", ex);
        }
    }

    private static void close(AutoCloseable arena) {
        try {
            arena.close();
        } catch (Exception ex) {
            throw new IllegalStateException("Native memory could not be freed", ex);
        }
    }

    /** Keeps Netty from starting until it is needed. */
    private static final class Netty {

        private static final boolean DISABLE_LEAK_DETECTOR = true;
        private static final UnpooledByteBufAllocator ALLOCATOR =
                new UnpooledByteBufAllocator(true, DISABLE_LEAK_DETECTOR);

        static DirectMemory allocate(int size) {
            ByteBuf buffer = ALLOCATOR.directBuffer(size, size);
            return new DirectMemory(buffer.nioBuffer(0, size), buffer::release);
        }
    }
}
