package io.nearcache.internal.codec;

import org.apache.fory.Fory;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.memory.MemoryBuffer;

/** One Fory as we configure it, for one thread at a time. After a failure it is thrown away. */
final class ForyEngine {

    // Bytes may grow into this much heap, by Fory's estimate. Real values stay far below it.
    private static final long HEAP_ALLOWANCE = 1 << 20;
    private static final long HEAP_FOR_EACH_BYTE = 64;

    private final AllowedClasses allowed;
    private final Fory fory;
    private boolean writing;

    /** @param graphs whether to keep shared references and cycles, which makes reading slower */
    ForyEngine(ClassLoader classLoader, AllowedClasses allowed, boolean graphs) {
        this.allowed = allowed;
        this.fory = Fory.builder()
                .withName("nearcache")
                .withXlang(false)
                .withCompatible(false)
                .withClassVersionCheck(false)
                .withRefTracking(graphs)
                .withAsyncCompilation(false)
                .withClassLoader(classLoader)
                .registerGuavaTypes(false)
                .requireClassRegistration(false)
                .withTypeChecker((resolver, className) -> check(className))
                .withMaxDepth(4 * ValueGraph.MAX_DEPTH)
                .withMaxGraphMemoryBytes(Long.MAX_VALUE)
                .build();
        JdkSerializers.install(fory);
        fory.getTypeResolver().finishRegistration();
    }

    /** Returns the head followed by the bytes of the value. */
    byte[] write(byte[] head, Object value) {
        MemoryBuffer buffer = MemoryBuffer.newHeapBuffer(head.length + 512);
        buffer.writeBytes(head);
        WriteContext context = fory.getWriteContext();
        context.prepare(buffer, null);
        writing = true;
        try {
            context.writeRootRef(value);
        } finally {
            writing = false;
            context.reset();
        }
        return buffer.getBytes(0, buffer.writerIndex());
    }

    /** Goes past {@code Fory.deserialize}, whose heap limit is fixed and whose exceptions quote the objects read. */
    Object read(byte[] payload, int start) {
        MemoryBuffer buffer = MemoryBuffer.fromByteArray(payload);
        buffer.readerIndex(start);
        ReadContext context = fory.getReadContext();
        context.prepare(buffer, null, false);
        try {
            context.reserveGraphMemory(Long.MAX_VALUE - HEAP_ALLOWANCE - HEAP_FOR_EACH_BYTE * payload.length);
            Object value = context.readRootRef();
            if (value == null || buffer.remaining() != 0) {
                throw ByteReader.damaged();
            }
            return value;
        } finally {
            context.reset();
        }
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
