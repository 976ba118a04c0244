package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.PayloadFormat;
import io.nearcache.internal.codec.value.graph.AllowedClasses;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import io.nearcache.internal.codec.value.graph.ValueGraph;
import org.apache.fory.Fory;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.memory.MemoryBuffer;
import org.jspecify.annotations.Nullable;

/** One Fory as we configure it, for one thread at a time. After a failure it is thrown away. */
public final class ForyEngine {

    // Bytes may grow into this much heap, by Fory's estimate. Real values stay far below it.
    private static final long HEAP_ALLOWANCE = 1 << 20;
    private static final long HEAP_FOR_EACH_BYTE = 64;

    static {
        ForyLeaks.startCleanerThread();
    }

    private final ClassLoader classLoader;
    private final AllowedClasses allowed;
    private final Fory fory;
    private boolean writing;

    /**
     * @param kind the kind of payload, as in {@link PayloadFormat}
     * @param compile whether Fory generates code for each class
     */
    public ForyEngine(
            ClassLoader classLoader, AllowedClasses allowed, ValueClasses classes, byte kind, boolean compile) {
        this.classLoader = classLoader;
        this.allowed = allowed;
        this.fory = Fory.builder()
                .withName("nearcache")
                .withXlang(false)
                .withCompatible(false)
                .withClassVersionCheck(false)
                .withRefTracking(kind != PayloadFormat.TREE)
                .withCodegen(compile)
                .withAsyncCompilation(false)
                .withClassLoader(classLoader)
                .registerGuavaTypes(false)
                .requireClassRegistration(false)
                .withJdkClassSerializableCheck(false)
                .withTypeChecker((resolver, className) -> check(className))
                .withMaxDepth(4 * ValueGraph.MAX_DEPTH)
                .withMaxGraphMemoryBytes(Long.MAX_VALUE)
                .build();
        JdkSerializers.install(fory, kind == PayloadFormat.EXACT);
        if (kind == PayloadFormat.EXACT) {
            ExactSerializers.install(fory, classes, allowed, classLoader);
        }
        fory.getTypeResolver().finishRegistration();
    }

    /** Returns the head followed by the bytes of the value. */
    byte[] write(byte[] head, Object value) {
        MemoryBuffer buffer = MemoryBuffer.newHeapBuffer(head.length + 512);
        buffer.writeBytes(head);
        WriteContext context = fory.getWriteContext();
        context.prepare(buffer, null);
        ClassLoader callers = swapContextLoader(classLoader);
        writing = true;
        try {
            context.writeRootRef(value);
        } finally {
            writing = false;
            swapContextLoader(callers);
            context.reset();
        }
        return buffer.getBytes(0, buffer.writerIndex());
    }

    /** Goes past {@code Fory.deserialize}, whose heap limit is fixed and whose exceptions quote the objects read. */
    public Object read(byte[] payload, int start) {
        MemoryBuffer buffer = MemoryBuffer.fromByteArray(payload);
        buffer.readerIndex(start);
        ReadContext context = fory.getReadContext();
        context.prepare(buffer, null, false);
        ClassLoader callers = swapContextLoader(classLoader);
        try {
            context.reserveGraphMemory(Long.MAX_VALUE - HEAP_ALLOWANCE - HEAP_FOR_EACH_BYTE * payload.length);
            Object value = context.readRootRef();
            if (value == null || buffer.remaining() != 0) {
                throw ByteReader.damaged();
            }
            return value;
        } finally {
            swapContextLoader(callers);
            context.reset();
        }
    }

    /** Fory's generated code finds classes that are not public through the thread, which may be any pool's. */
    static @Nullable ClassLoader swapContextLoader(@Nullable ClassLoader wanted) {
        Thread thread = Thread.currentThread();
        ClassLoader present = thread.getContextClassLoader();
        if (present != wanted) {
            thread.setContextClassLoader(wanted);
        }
        return present;
    }

    /** Throws rather than answers no: Fory would remember a no, but the class may be written, and so allowed, later. */
    private boolean check(String className) {
        if (writing) {
            allowed.admit(className);
        }
        allowed.require(className);
        return true;
    }
}
