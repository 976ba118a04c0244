package io.nearcache.fault;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** The source of truth: a version for each row, which only grows, in a file that all instances map. No fault reaches it. */
final class Database {

    private static final VarHandle LONGS = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());
    private static final int COUNTER = 0;

    private final ByteBuffer memory;

    Database(Path directory) throws IOException {
        try (FileChannel file = FileChannel.open(directory.resolve("database"), CREATE, READ, WRITE)) {
            memory = file.map(FileChannel.MapMode.READ_WRITE, 0, offset(Table.KEYS));
        }
    }

    /** Returns a version that is higher than all before it. */
    long nextVersion() {
        return (long) LONGS.getAndAdd(memory, COUNTER, 1L) + 1;
    }

    /** Raises one row to this version. */
    void commit(int key, long version) {
        long current;
        do {
            current = version(key);
        } while (current < version && !LONGS.compareAndSet(memory, offset(key), current, version));
    }

    long version(int key) {
        return (long) LONGS.getVolatile(memory, offset(key));
    }

    private static int offset(int key) {
        return (key + 1) * Long.BYTES;
    }
}
