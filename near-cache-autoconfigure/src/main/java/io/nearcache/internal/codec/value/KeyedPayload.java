package io.nearcache.internal.codec.value;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.ByteWriter;
import io.nearcache.internal.codec.PayloadFormat;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The payload of a value together with that of its key, for a key that cannot be rebuilt from its own bytes. */
final class KeyedPayload {

    private KeyedPayload() {}

    static byte[] of(byte[] key, byte[] value) {
        byte[] head = new ByteWriter()
                .varint(PayloadFormat.VERSION)
                .varint(PayloadFormat.KEYED)
                .varint(key.length)
                .bytes(key)
                .from(0);
        return ByteWriter.join(head, value);
    }

    static byte @Nullable [] key(byte[] payload) {
        if (!isKeyed(payload)) {
            return null;
        }
        ByteReader in = new ByteReader(payload, PayloadFormat.PREFIX);
        return in.bytes(in.count());
    }

    /** Returns the value's own payload, which is all of any other kind. */
    static byte[] value(byte[] payload) {
        if (!isKeyed(payload)) {
            return payload;
        }
        ByteReader in = new ByteReader(payload, PayloadFormat.PREFIX);
        return Arrays.copyOfRange(payload, in.count() + in.position(), payload.length);
    }

    private static boolean isKeyed(byte[] payload) {
        return payload.length >= PayloadFormat.PREFIX
                && payload[0] == PayloadFormat.VERSION
                && payload[1] == PayloadFormat.KEYED;
    }
}
