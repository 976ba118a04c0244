package io.nearcache.fault;

import io.nearcache.fault.Event.Read;
import io.nearcache.fault.Event.Span;
import io.nearcache.fault.Event.Write;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The file in which one thread records its events. A kill loses only the reads since the last other event. */
final class Journal implements AutoCloseable {

    private static final int READ = 0;
    private static final int WRITE = 1;
    private static final int SPAN = 2;
    private static final List<Span.Kind> KINDS = List.of(Span.Kind.values());
    private static final List<Write.Manner> MANNERS = List.of(Write.Manner.values());
    private static final List<Row.Origin> ORIGINS = List.of(Row.Origin.values());
    private static final Row MISS = new Row(-1, 0, Row.Origin.LOAD, 0, 0);

    private final DataOutputStream out;

    Journal(Path directory) throws IOException {
        Path file = Files.createTempFile(directory, "events", ".journal");
        out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file)));
    }

    void add(Event event) {
        try {
            if (event instanceof Read read) {
                Row row = read.result() == null ? MISS : read.result();
                write(READ, read.instance(), read.sync() ? 1 : 0, read.key(), read.start(), read.end(), read.truth());
                write(row.key(), row.version(), ORIGINS.indexOf(row.origin()), row.maker(), row.madeAt());
                write(read.runs(), read.ranAt());
                return;
            }
            if (event instanceof Write write) {
                write(WRITE, write.instance(), MANNERS.indexOf(write.manner()), write.key(), write.keys());
                write(write.start(), write.changedAt(), write.end(), write.refused() ? 1 : 0, write.version());
            } else if (event instanceof Span span) {
                write(SPAN, KINDS.indexOf(span.kind()), span.instance(), span.start(), span.end());
            }
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        out.close();
    }

    /** Returns the events of all journals in a directory. */
    static List<Event> readAll(Path directory) throws IOException {
        List<Event> events = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(directory, "*.journal")) {
            for (Path file : files) {
                try (DataInputStream in = new DataInputStream(new BufferedInputStream(Files.newInputStream(file)))) {
                    while (true) {
                        events.add(read(in));
                    }
                } catch (EOFException e) {
                    // The end, which is in the middle of an event if the process was killed.
                }
            }
        }
        return events;
    }

    private void write(long... fields) throws IOException {
        for (long field : fields) {
            out.writeLong(field);
        }
    }

    private static Event read(DataInputStream in) throws IOException {
        return switch (small(in)) {
            case READ ->
                new Read(
                        small(in),
                        small(in) == 1,
                        small(in),
                        in.readLong(),
                        in.readLong(),
                        in.readLong(),
                        row(in),
                        small(in),
                        in.readLong());
            case WRITE ->
                new Write(
                        small(in),
                        MANNERS.get(small(in)),
                        small(in),
                        small(in),
                        in.readLong(),
                        in.readLong(),
                        in.readLong(),
                        small(in) == 1,
                        in.readLong());
            case SPAN -> new Span(KINDS.get(small(in)), small(in), in.readLong(), in.readLong());
            default -> throw new IOException("The journal is damaged");
        };
    }

    private static Row row(DataInputStream in) throws IOException {
        Row row = new Row(small(in), in.readLong(), ORIGINS.get(small(in)), small(in), in.readLong());
        return row.equals(MISS) ? null : row;
    }

    private static int small(DataInputStream in) throws IOException {
        return Math.toIntExact(in.readLong());
    }
}
