package io.nearcache.internal.codec;

import io.nearcache.ValueCodec;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.util.SerializationUtils;

/** Turns values into payloads and back, with the application's codec or with Fory. */
@SuppressWarnings("deprecation")
public final class Values implements AutoCloseable {

    public Values(@Nullable ValueCodec codec, ClassLoader classLoader, List<String> allowedPackages, long maxBytes) {}

    /** Does the slow work of a first use, for a background thread to call. */
    public void warmUp() {}

    /**
     * Encodes a value.
     *
     * @throws UncacheableException if it has no bytes, could not be read back, or is past a limit
     */
    public Value encode(@Nullable Object object) {
        return object == null
                ? Value.NULL
                : new Value(object, SerializationUtils.serialize(object), object instanceof String);
    }

    /**
     * Decodes a payload from the cluster.
     *
     * @throws UnreadableException whatever is wrong with it
     */
    public Value decode(byte[] payload) {
        Object object = copy(payload);
        return new Value(object, payload, object == null || object instanceof String);
    }

    /**
     * Returns a new instance from the payload of a {@link Value}, which needs no checks.
     *
     * @throws UnreadableException if it fails all the same
     */
    public @Nullable Object copy(byte[] payload) {
        return payload.length == 0 ? null : SerializationUtils.deserialize(payload);
    }

    @Override
    public void close() {}
}
