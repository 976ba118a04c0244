package io.nearcache.internal.http.storage;

import io.nearcache.internal.http.protocol.Body;
import io.nearcache.internal.http.protocol.Freshness;
import io.nearcache.internal.http.protocol.Headers;
import io.nearcache.internal.http.protocol.StoredResponse;
import io.nearcache.internal.http.protocol.Variant;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a {@link UrlEntry}, which do not depend on the application's codec or on any class name. Numbers are
 * big-endian. A list is its count and its items, and a text is the length and the bytes of its UTF-8.
 *
 * <pre>
 * entry     version:1 lineage:8 list(response), then the content of each whole body, the last one first
 * response  revision:8 keepUntil:8 freshness list(text) text status:4 list(field) list(text text) body
 * freshness born:8 lifetime:8 whileRevalidating:8 ifError:8 neverStale:1 immutable:1 forAuthorized:1
 * field     text list(text) replaces:1
 * body      size:8, then either 0:1, or 1:1 version:16 usableUntil:8
 * </pre>
 */
public final class EntryFormat {

    private static final byte VERSION = 1;

    private EntryFormat() {}

    public static byte[] encode(UrlEntry entry) {
        ByteArrayOutputStream head = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(head)) {
            out.writeByte(VERSION);
            out.writeLong(entry.lineage());
            out.writeInt(entry.responses().size());
            for (StoredResponse response : entry.responses()) {
                write(response, out);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        List<ByteBuffer> contents = new ArrayList<>();
        for (StoredResponse response : entry.responses()) {
            if (response.body() instanceof Body.Whole whole) {
                contents.add(0, whole.bytes().duplicate());
            }
        }
        ByteBuffer all = ByteBuffer.allocate(
                head.size() + contents.stream().mapToInt(ByteBuffer::remaining).sum());
        all.put(head.toByteArray());
        contents.forEach(all::put);
        return all.array();
    }

    /** Returns {@code null} for anything but an entry of this version. Whole bodies share the array, uncopied. */
    public static @Nullable UrlEntry decode(@Nullable Object value) {
        if (!(value instanceof byte[] bytes) || bytes.length == 0 || bytes[0] != VERSION) {
            return null;
        }
        ByteBuffer in = ByteBuffer.wrap(bytes).position(1);
        try {
            UrlEntry entry = new UrlEntry(in.getLong(), list(in, EntryFormat::response));
            return in.hasRemaining() ? null : entry;
        } catch (BufferUnderflowException e) {
            return null;
        }
    }

    private static void write(StoredResponse response, DataOutputStream out) throws IOException {
        Freshness freshness = response.freshness();
        out.writeLong(response.revision());
        out.writeLong(response.keepUntil());
        out.writeLong(freshness.born());
        out.writeLong(freshness.lifetime());
        out.writeLong(freshness.whileRevalidating());
        out.writeLong(freshness.ifError());
        out.writeBoolean(freshness.neverStale());
        out.writeBoolean(freshness.immutable());
        out.writeBoolean(freshness.forAuthorized());
        write(response.variant().names(), out);
        write(response.variant().digest(), out);
        out.writeInt(response.status());
        out.writeInt(response.headers().fields().size());
        for (Headers.Field field : response.headers().fields()) {
            write(field.name(), out);
            write(field.values(), out);
            out.writeBoolean(field.replaces());
        }
        out.writeInt(response.trailers().size());
        for (Map.Entry<String, String> trailer : response.trailers().entrySet()) {
            write(trailer.getKey(), out);
            write(trailer.getValue(), out);
        }
        out.writeLong(response.body().size());
        out.writeBoolean(response.body() instanceof Body.Parts);
        if (response.body() instanceof Body.Parts parts) {
            out.writeLong(parts.version().getMostSignificantBits());
            out.writeLong(parts.version().getLeastSignificantBits());
            out.writeLong(parts.usableUntil());
        }
    }

    private static void write(List<String> texts, DataOutputStream out) throws IOException {
        out.writeInt(texts.size());
        for (String text : texts) {
            write(text, out);
        }
    }

    private static void write(String text, DataOutputStream out) throws IOException {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    private static StoredResponse response(ByteBuffer in) {
        return new StoredResponse(
                in.getLong(),
                in.getLong(),
                new Freshness(in.getLong(), in.getLong(), in.getLong(), in.getLong(), flag(in), flag(in), flag(in)),
                new Variant(list(in, EntryFormat::text), text(in)),
                in.getInt(),
                new Headers(list(in, EntryFormat::field)),
                trailers(in),
                body(in));
    }

    private static Headers.Field field(ByteBuffer in) {
        return new Headers.Field(text(in), list(in, EntryFormat::text), flag(in));
    }

    private static Map<String, String> trailers(ByteBuffer in) {
        Map<String, String> trailers = new LinkedHashMap<>();
        for (int left = fitting(in.getInt(), in); left > 0; left--) {
            trailers.put(text(in), text(in));
        }
        return trailers;
    }

    private static Body body(ByteBuffer in) {
        long size = in.getLong();
        if (flag(in) && size >= 0) {
            return new Body.Parts(new UUID(in.getLong(), in.getLong()), size, in.getLong());
        }
        int start = in.limit() - fitting(size, in);
        Body whole = new Body.Whole(in.slice(start, (int) size));
        in.limit(start);
        return whole;
    }

    private static <T> List<T> list(ByteBuffer in, Function<ByteBuffer, T> item) {
        List<T> items = new ArrayList<>();
        for (int left = fitting(in.getInt(), in); left > 0; left--) {
            items.add(item.apply(in));
        }
        return items;
    }

    private static String text(ByteBuffer in) {
        byte[] bytes = new byte[fitting(in.getInt(), in)];
        in.get(bytes);
        return new String(bytes, StandardCharsets.UTF_8);
    }

    private static boolean flag(ByteBuffer in) {
        return in.get() != 0;
    }

    /** Keeps a forged length from causing a big allocation. */
    private static int fitting(long length, ByteBuffer in) {
        if (length < 0 || length > in.remaining()) {
            throw new BufferUnderflowException();
        }
        return (int) length;
    }
}
