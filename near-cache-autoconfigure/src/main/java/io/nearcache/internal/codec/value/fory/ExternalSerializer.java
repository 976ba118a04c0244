package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.ByteReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.Externalizable;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.util.Objects;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.memory.MemoryBuffer;
import org.apache.fory.reflect.ObjectInstantiators;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * Gives an {@link Externalizable} the streams that its interface describes. Fory's have other sizes and another byte order,
 * and their {@code read()} has a sign. The form is a block of bytes, and another after each object.
 */
final class ExternalSerializer extends Serializer<Object> {

    private final @Nullable Method readResolve;

    @SuppressWarnings("unchecked") // It is given only instances of its class.
    ExternalSerializer(TypeResolver resolver, Class<?> type) {
        super(resolver.getConfig(), (Class<Object>) type);
        this.readResolve = ReflectionUtils.findMethod(type, "readResolve");
        if (readResolve != null) {
            ReflectionUtils.makeAccessible(readResolve);
        }
    }

    static boolean handles(Class<?> type) {
        return Externalizable.class.isAssignableFrom(type) && ReflectionUtils.findMethod(type, "writeReplace") == null;
    }

    /** These read each number as they wrote it, and so can keep the compiled serializers and the bytes of 0.1. */
    static boolean isSafeWithFory(Class<?> type) {
        return type.getName().startsWith("kotlin.")
                || type.getName().endsWith(".jackson.databind.node.NodeSerialization");
    }

    @Override
    public void write(WriteContext context, Object value) {
        Output output = new Output(context);
        try {
            ((Externalizable) value).writeExternal(output);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        output.endBlock(false);
    }

    @Override
    public Object read(ReadContext context) {
        Object object = ObjectInstantiators.getObjectInstantiator(type).newInstance();
        context.reference(object);
        Input input = new Input(context);
        try {
            ((Externalizable) object).readExternal(input);
            while (input.objectFollows) {
                input.readObject();
            }
        } catch (IOException | ClassNotFoundException e) {
            throw new IllegalStateException(e);
        }
        return readResolve == null ? object : Objects.requireNonNull(ReflectionUtils.invokeMethod(readResolve, object));
    }

    private static final class Output extends DataOutputStream implements ObjectOutput {

        private final WriteContext context;

        Output(WriteContext context) {
            super(new ByteArrayOutputStream());
            this.context = context;
        }

        @Override
        public void writeObject(@Nullable Object object) {
            endBlock(true);
            context.writeRef(object);
        }

        void endBlock(boolean objectFollows) {
            ByteArrayOutputStream block = (ByteArrayOutputStream) out;
            MemoryBuffer buffer = context.getBuffer();
            buffer.writeVarUInt32(block.size());
            buffer.writeBytes(block.toByteArray());
            buffer.writeBoolean(objectFollows);
            block.reset();
        }
    }

    private static final class Input extends DataInputStream implements ObjectInput {

        private final ReadContext context;
        private boolean objectFollows;

        Input(ReadContext context) {
            super(InputStream.nullInputStream());
            this.context = context;
            beginBlock();
        }

        @Override
        public @Nullable Object readObject() throws EOFException {
            if (!objectFollows) {
                throw new EOFException();
            }
            Object object = context.readRef();
            beginBlock();
            return object;
        }

        private void beginBlock() {
            MemoryBuffer buffer = context.getBuffer();
            int size = buffer.readVarUInt32();
            if (size < 0 || size > buffer.remaining()) {
                throw ByteReader.damaged();
            }
            in = new ByteArrayInputStream(buffer.readBytes(size));
            objectFollows = buffer.readBoolean();
        }
    }
}
