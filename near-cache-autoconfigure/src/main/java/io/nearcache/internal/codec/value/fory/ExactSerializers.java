package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.value.graph.AllowedClasses;
import io.nearcache.internal.codec.value.graph.CopyTraits;
import io.nearcache.internal.codec.value.graph.HibernateParts;
import io.nearcache.internal.codec.value.graph.HiddenState;
import io.nearcache.internal.codec.value.graph.Unloaded;
import io.nearcache.internal.codec.value.graph.ValueClasses;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.fory.Fory;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;
import org.apache.fory.serializer.SerializerFactory;
import org.apache.fory.serializer.Serializers;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * The serializers of {@link PayloadFormat#EXACT}. They are slower than Fory's compiled ones, but believe no declared type,
 * run no override of a collection, and keep singletons and what Hibernate has not loaded.
 */
final class ExactSerializers implements SerializerFactory {

    private static final int UNLOADED_ID = 1;

    private final ValueClasses classes;
    private final AllowedClasses allowed;

    /** The classes for which Fory is being asked what it would do without us. */
    private final Set<Class<?>> asking = new HashSet<>();

    private ExactSerializers(ValueClasses classes, AllowedClasses allowed) {
        this.classes = classes;
        this.allowed = allowed;
    }

    static void install(Fory fory, ValueClasses classes, AllowedClasses allowed, ClassLoader loader) {
        TypeResolver resolver = fory.getTypeResolver();
        fory.registerSerializerFactory(new ExactSerializers(classes, allowed));
        fory.registerSerializer(LinkedHashMap.class, CollectionCopies.serializer(resolver, LinkedHashMap.class, true));
        fory.registerSerializer(
                Pattern.class,
                new PartsSerializer<Pattern>(
                        resolver,
                        Pattern.class,
                        2,
                        pattern -> List.of(pattern.pattern(), HiddenState.givenFlags(pattern)),
                        parts -> Pattern.compile((String) parts[0], (Integer) parts[1])));
        fory.register(Unloaded.class, UNLOADED_ID);
        fory.registerSerializer(
                Unloaded.class,
                new PartsSerializer<Object>(
                        resolver,
                        Unloaded.class,
                        4,
                        standIn -> parts((Unloaded) standIn, allowed),
                        parts -> new Unloaded((String) parts[0], (String) parts[1], parts[2], (String) parts[3])
                                .detached(loader, allowed)));
    }

    /** Tells whether Fory would change instances of a class, in a way that no comparison of the copy's fields may show. */
    static boolean areNeededFor(Class<?> type) {
        return GsonForms.includes(type)
                || (ExternalSerializer.handles(type) && !ExternalSerializer.isSafeWithFory(type));
    }

    /** Writes a reference, and in place of an unloaded Hibernate collection or proxy its stand-in. */
    static void writeRef(WriteContext context, @Nullable Object object, HibernateParts.Role role) {
        if (object == null || !role.wraps()) {
            context.writeRef(object);
            return;
        }
        // One proxy stays one proxy.
        if (!context.hasContextObject(object)) {
            context.putContextObject(object, Unloaded.of(object, role));
        }
        context.writeRef(context.getContextObject(object));
    }

    private static List<?> parts(Unloaded standIn, AllowedClasses allowed) {
        if (standIn.id() != null) {
            allowed.admit(Objects.requireNonNull(standIn.name()));
        }
        return Arrays.asList(standIn.kind(), standIn.name(), standIn.id(), standIn.idGetter());
    }

    @Override
    public @Nullable Serializer<?> createSerializer(TypeResolver resolver, Class<?> type) {
        if (Classes.isJdk(type)
                || Modifier.isAbstract(type.getModifiers())
                || type.isArray()
                || Enum.class.isAssignableFrom(type)
                || type == Unloaded.class
                || asking.contains(type)) {
            return null;
        }
        if (GsonForms.includes(type)) {
            return GsonForms.serializer(resolver, type);
        }
        CopyTraits traits = classes.traits(type);
        Serializer<Object> ours = ours(resolver, type, traits);
        if (traits.constants().isEmpty()) {
            return ours;
        }
        return new Constants(resolver, type, traits, ours != null ? ours : forys(resolver, type));
    }

    /** Returns null for a class whose serialization methods are left to Fory. */
    private @Nullable Serializer<Object> ours(TypeResolver resolver, Class<?> type, CopyTraits traits) {
        if (ExternalSerializer.handles(type)) {
            return new ExternalSerializer(resolver, type);
        }
        boolean ownWay = (traits.hooked() && !traits.json()) || Throwable.class.isAssignableFrom(type);
        return ownWay ? null : new FieldsSerializer(resolver, type, classes);
    }

    @SuppressWarnings("unchecked") // It is given only instances of its class.
    private Serializer<Object> forys(TypeResolver resolver, Class<?> type) {
        asking.add(type);
        try {
            return (Serializer<Object>) Serializers.newSerializer(resolver, type, resolver.getSerializerClass(type));
        } finally {
            asking.remove(type);
        }
    }

    /** Writes a singleton as the name of the static field that holds it, and any other instance as usual. */
    private final class Constants extends Serializer<Object> {

        private final CopyTraits traits;
        private final Serializer<Object> others;
        private final Map<String, Field> byName = new HashMap<>();

        @SuppressWarnings("unchecked") // It is given only instances of its class.
        Constants(TypeResolver resolver, Class<?> type, CopyTraits traits, Serializer<Object> others) {
            super(resolver.getConfig(), (Class<Object>) type);
            this.traits = traits;
            this.others = others;
            traits.constants().forEach(field -> byName.put(nameOf(field), field));
        }

        @Override
        public void write(WriteContext context, Object value) {
            Field constant = traits.constantOf(value);
            context.getBuffer().writeBoolean(constant != null);
            if (constant == null) {
                others.write(context, value);
            } else {
                allowed.admit(constant);
                context.writeString(nameOf(constant));
            }
        }

        @Override
        public Object read(ReadContext context) {
            if (!context.getBuffer().readBoolean()) {
                return others.read(context);
            }
            Field field = byName.get(context.readString());
            if (field == null) {
                throw new UnreadableException("The entry was written by another version of " + type.getName(), null);
            }
            allowed.require(field);
            Object constant = type.cast(Objects.requireNonNull(ReflectionUtils.getField(field, null)));
            context.reference(constant);
            return constant;
        }

        private String nameOf(Field field) {
            return (field.getDeclaringClass() == type
                            ? ""
                            : field.getDeclaringClass().getName() + ".")
                    + field.getName();
        }
    }
}
