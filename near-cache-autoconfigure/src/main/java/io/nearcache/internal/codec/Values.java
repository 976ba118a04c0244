package io.nearcache.internal.codec;

import io.nearcache.ValueCodec;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** Turns values into payloads and back, with the application's codec or with Fory. */
public final class Values implements AutoCloseable {

    private final ValueClasses classes = new ValueClasses();
    private final PayloadFormat format;
    private final long maxBytes;

    public Values(@Nullable ValueCodec codec, ClassLoader classLoader, List<String> allowedPackages, long maxBytes) {
        this.format = codec != null
                ? new CustomFormat(codec)
                : new ForyFormat(classLoader, allowedPackages, maxBytes, classes);
        this.maxBytes = maxBytes;
    }

    /** Does the slow work of a first use, for a background thread to call. */
    public void warmUp() {
        format.warmUp();
    }

    /**
     * Encodes a value.
     *
     * @throws UncacheableException if it has no bytes, could not be read back, or is past a limit
     */
    public Value encode(@Nullable Object object) {
        if (object == null) {
            return Value.NULL;
        }
        try {
            byte[] payload = format.write(object);
            if (payload.length > maxBytes) {
                throw Refusals.tooLarge(object, maxBytes);
            }
            return new Value(object, payload, Immutability.isDeep(object, false, classes));
        } catch (Exception | LinkageError | AssertionError | VirtualMachineError failure) {
            throw Refusals.failed(object, format.codecName(), failure);
        }
    }

    /**
     * Decodes a payload from the cluster.
     *
     * @throws UnreadableException whatever is wrong with it
     */
    public Value decode(byte[] payload) {
        if (payload.length == 0) {
            return Value.NULL;
        }
        if (payload.length < PayloadFormat.PREFIX || payload[0] != PayloadFormat.VERSION) {
            throw new UnreadableException("The entry is foreign, or in another version of the value format", null);
        }
        if (payload.length > maxBytes) {
            throw new UnreadableException("The entry is larger than nearcache.serialization.max-value-size", null);
        }
        try {
            format.check(payload);
            Object object = format.read(payload);
            return new Value(object, payload, Immutability.isDeep(object, true, classes));
        } catch (Exception | LinkageError | AssertionError | VirtualMachineError failure) {
            throw unreadable(failure);
        }
    }

    /** Returns as little of a value's payload as {@link #copy} needs, for this process to keep. */
    public byte[] strip(Value value) {
        byte[] payload = value.payload();
        return payload.length == 0 ? payload : format.strip(payload);
    }

    /**
     * Returns a new instance from the payload of a {@link Value}, which needs no checks.
     *
     * @throws UnreadableException if it fails all the same
     */
    public @Nullable Object copy(byte[] payload) {
        try {
            return payload.length == 0 ? null : format.read(payload);
        } catch (Exception | LinkageError | AssertionError | VirtualMachineError failure) {
            throw unreadable(failure);
        }
    }

    /** Lets go of the application's classes. A later call still works, and starts afresh. */
    @Override
    public void close() {
        format.clear();
        classes.clear();
    }

    /** Another's message may quote the value, so only its class is named. */
    private UnreadableException unreadable(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return cause instanceof UnreadableException ours
                ? ours
                : new UnreadableException(
                        "The codec " + format.codecName() + " failed with "
                                + cause.getClass().getName(),
                        failure);
    }
}
