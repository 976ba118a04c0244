package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.value.graph.CollectionBase;
import io.nearcache.internal.codec.value.graph.CopyTraits;
import io.nearcache.internal.codec.value.graph.HibernateParts;
import io.nearcache.internal.codec.value.graph.UnloadedAttributes;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.reflect.ObjectInstantiator;
import org.apache.fory.reflect.ObjectInstantiators;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.function.SingletonSupplier;

/** Writes each stored field of an object with the class of what it really holds, and then the JDK collection that it extends. */
final class FieldsSerializer extends Serializer<Object> {

    private static final int HEAP_FOR_EACH_FIELD = 8;

    private final ValueClasses classes;
    private final @Nullable String refusal;
    private final @Nullable CollectionBase base;
    private final boolean enhanced;
    private final List<Field> fields;
    private final Function<Object[], Object> maker;

    /** For a record, the place of each field among its constructor's parameters. */
    private final int[] positions;

    @SuppressWarnings("unchecked") // It is given only instances of its class.
    FieldsSerializer(TypeResolver resolver, Class<?> type, ValueClasses classes) {
        super(resolver.getConfig(), (Class<Object>) type);
        CopyTraits traits = classes.traits(type);
        this.classes = classes;
        this.refusal = classes.of(type).refusal();
        this.base = traits.base();
        this.enhanced = traits.hibernate() == HibernateParts.Role.ENHANCED;
        this.fields = refusal == null ? fieldsInOrder(type) : List.of();
        this.fields.forEach(ReflectionUtils::makeAccessible);
        List<String> components = type.isRecord()
                ? Arrays.stream(type.getRecordComponents())
                        .map(RecordComponent::getName)
                        .toList()
                : List.of();
        this.positions = fields.stream()
                .map(Field::getName)
                .mapToInt(components::indexOf)
                .toArray();
        Supplier<ObjectInstantiator<?>> instantiator =
                SingletonSupplier.of(() -> ObjectInstantiators.getObjectInstantiator(type));
        // A constructor may put elements into a collection, which the stored ones then replace.
        this.maker = type.isRecord()
                ? arguments -> instantiator.get().newInstanceWithArguments(arguments)
                : none -> instantiator.get().newInstance();
    }

    /** Collections come last: in a cycle, a set may ask for this object's hash code while it is being read. */
    private static List<Field> fieldsInOrder(Class<?> type) {
        return Classes.storedFields(type).stream()
                .sorted(Comparator.comparingInt(field -> rank(field.getType())))
                .toList();
    }

    private static int rank(Class<?> declared) {
        if (Collection.class.isAssignableFrom(declared) || Map.class.isAssignableFrom(declared)) {
            return 2;
        }
        return (Classes.isJdk(declared) || declared.isEnum()) ? 0 : 1;
    }

    @Override
    public void write(WriteContext context, Object value) {
        requireData();
        List<Field> unloaded = enhanced ? HibernateParts.unloadedFields(value) : List.of();
        // Also gives an object with no fields a byte, without which Fory allows only so many in a collection.
        context.getBuffer().writeVarUInt32(unloaded.size());
        unloaded.forEach(field -> context.writeString(field.getName()));
        for (Field field : fields) {
            Object part = ReflectionUtils.getField(field, value);
            ExactSerializers.writeRef(
                    context,
                    part,
                    part == null
                            ? HibernateParts.Role.NONE
                            : classes.traits(part.getClass()).hibernate());
        }
        if (base != null) {
            context.writeRef(base.plain(value));
        }
    }

    @Override
    public Object read(ReadContext context) {
        requireData();
        context.reserveGraphMemory((long) HEAP_FOR_EACH_FIELD * fields.size());
        List<String> unloaded = new ArrayList<>(0);
        for (int left = context.getBuffer().readVarUInt32(); left > 0; left--) {
            unloaded.add(context.readString());
        }
        if (type.isRecord()) {
            return readRecord(context);
        }
        Object object = maker.apply(new Object[0]);
        context.reference(object);
        if (!unloaded.isEmpty()) {
            UnloadedAttributes.install(object, unloaded);
        }
        for (Field field : fields) {
            ReflectionUtils.setField(field, object, context.readRef());
        }
        if (base != null) {
            base.fill(object, context.readRef());
        }
        return object;
    }

    private Object readRecord(ReadContext context) {
        // Takes this object's number off Fory's stack. The caller fills it in.
        context.reference(null);
        Object[] arguments = new Object[positions.length];
        for (int position : positions) {
            arguments[position] = context.readRef();
        }
        return maker.apply(arguments);
    }

    private void requireData() {
        if (refusal != null) {
            throw new UnreadableException(type.getName() + " " + refusal, null);
        }
    }
}
