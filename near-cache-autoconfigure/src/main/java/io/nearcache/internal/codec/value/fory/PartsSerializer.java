package io.nearcache.internal.codec.value.fory;

import java.util.List;
import java.util.function.Function;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;

/** Writes a value as a fixed number of other values. */
final class PartsSerializer<T> extends Serializer<T> {

    private final int count;
    private final Function<T, List<?>> split;
    private final Function<Object[], T> join;

    @SuppressWarnings("unchecked") // The class may be a private subclass of T.
    PartsSerializer(
            TypeResolver resolver, Class<?> type, int count, Function<T, List<?>> split, Function<Object[], T> join) {
        super(resolver.getConfig(), (Class<T>) type);
        this.count = count;
        this.split = split;
        this.join = join;
    }

    @Override
    public void write(WriteContext context, T value) {
        for (Object part : split.apply(value)) {
            context.writeRef(part);
        }
    }

    @Override
    public T read(ReadContext context) {
        if (needToWriteRef) {
            // Takes this object's number off Fory's stack. The caller fills it in.
            context.reference(null);
        }
        Object[] parts = new Object[count];
        for (int i = 0; i < count; i++) {
            parts[i] = context.readRef();
        }
        return join.apply(parts);
    }
}
