package io.nearcache.internal.codec.value;

import io.nearcache.ValueCodec;
import io.nearcache.internal.codec.PayloadFormat;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.value.fory.ForyFormat;
import io.nearcache.internal.codec.value.graph.Refusals;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;
import org.springframework.core.NestedExceptionUtils;

/** Turns values into payloads and back, with the application's codec or with Fory. */
public final class Values implements AutoCloseable {

    private final ValueClasses classes = new ValueClasses();
    private final LocalValues locals = new LocalValues();
    private final PayloadFormat format;
    private final long maxBytes;

    public Values(@Nullable ValueCodec codec, ClassLoader classLoader, List<String> allowedPackages, long maxBytes) {
        this.format = codec != null
                ? new CustomFormat(codec, locals)
                : new ForyFormat(classLoader, allowedPackages, maxBytes, classes);
        this.maxBytes = maxBytes;
    }

    /** Does the slow work of a first use, for a background thread to call. */
    public void warmUp() {
        format.warmUp();
    }

    /** Encodes a value that has to be whole. */
    public Value encode(@Nullable Object object) {
        return encode(object, false);
    }

    /**
     * Encodes a value.
     *
     * @param allowPartial whether unloaded associations and transient fields may be left out
     * @throws UncacheableException if it has no bytes, could not be read back, or is past a limit
     */
    public Value encode(@Nullable Object object, boolean allowPartial) {
        if (object == null || object instanceof NullValue) {
            return Value.NULL;
        }
        if (object.getClass() == Object.class) {
            throw Refusals.onlyIdentity(object);
        }
        try {
            PayloadFormat.Written written = format.write(object, allowPartial);
            byte[] payload = written.payload();
            if (payload.length > maxBytes) {
                throw Refusals.tooLarge(object, maxBytes);
            }
            Object kept = Objects.requireNonNullElse(written.detached(), object);
            return new Value(kept, payload, Immutability.isDeep(kept, kept != object, classes));
        } catch (Exception | LinkageError | AssertionError | VirtualMachineError failure) {
            throw Refusals.failed(object, format.codecName(), failure);
        }
    }

    /** Returns the value with a payload that also holds a key, or throws as {@link #encode} does. */
    public Value withKey(Value value, Object key) {
        return new Value(value.object(), KeyedPayload.of(encode(key).payload(), value.payload()), value.immutable());
    }

    /** Returns the key that {@link #withKey} added to a payload, if any, or throws as {@link #decode} does. */
    public @Nullable Object decodeKey(byte[] payload) {
        byte[] key = KeyedPayload.key(payload);
        return key == null ? null : decode(key).object();
    }

    /** Lets entries hold a class, as if this instance had written it. */
    public void allow(String className) {
        format.allow(className);
    }

    /** Returns what {@link #encode} refused as a value to keep by reference, or null if no second caller may get it. */
    public @Nullable Value local(Object object) {
        return locals.of(object);
    }

    /**
     * Decodes a payload from the cluster.
     *
     * @throws UnreadableException whatever is wrong with it
     */
    public Value decode(byte[] whole) {
        byte[] payload = KeyedPayload.value(whole);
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
            return object instanceof NullValue
                    ? Value.NULL
                    : new Value(object, whole, Immutability.isDeep(object, true, classes));
        } catch (Exception | LinkageError | AssertionError | VirtualMachineError failure) {
            throw unreadable(failure);
        }
    }

    /** Returns as little of a value's payload as {@link #copy} needs, for this process to keep. */
    public byte[] strip(Value value) {
        byte[] payload = KeyedPayload.value(value.payload());
        return payload.length == 0 ? payload : format.strip(payload);
    }

    /**
     * Returns a new instance from the payload of a {@link Value}, which needs no checks.
     *
     * @throws UnreadableException if it fails all the same
     */
    public @Nullable Object copy(byte[] payload) {
        try {
            return payload.length == 0 ? null : format.read(KeyedPayload.value(payload));
        } catch (Exception | LinkageError | AssertionError | VirtualMachineError failure) {
            throw unreadable(failure);
        }
    }

    /** Lets go of the application's classes. A later call still works, and starts afresh. */
    @Override
    public void close() {
        format.clear();
        classes.clear();
        locals.clear();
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
