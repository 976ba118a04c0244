package io.nearcache.internal.codec.value.fory;

import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.RawField;
import io.nearcache.internal.codec.UnreadableException;
import io.nearcache.internal.codec.value.graph.JdkTypes;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Modifier;
import java.math.MathContext;
import java.net.InetAddress;
import java.net.URL;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import org.apache.fory.Fory;
import org.apache.fory.memory.ByteBufferUtil;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.JdkProxySerializer;
import org.apache.fory.serializer.LambdaSerializer;
import org.apache.fory.serializer.Serializer;
import org.apache.fory.serializer.SerializerFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.util.function.ThrowingFunction;

/** Stands in wherever Fory would lose part of a JDK value, depend on its private fields, or build what is not data. */
final class JdkSerializers implements SerializerFactory {

    private final boolean exact;

    private JdkSerializers(boolean exact) {
        this.exact = exact;
    }

    static void install(Fory fory, boolean exact) {
        TypeResolver resolver = fory.getTypeResolver();
        JdkSerializers factory = new JdkSerializers(exact);
        fory.registerSerializerFactory(factory);
        // The classes that Fory knows from the start reach neither the factory nor the type checker.
        for (Class<?> type : CollectionCopies.builtIn()) {
            fory.registerSerializer(type, CollectionCopies.serializer(resolver, type, exact));
        }
        for (Class<?> type : List.of(
                Locale.class, ZonedDateTime.class, Collections.reverseOrder().getClass())) {
            fory.registerSerializer(type, factory.createSerializer(resolver, type));
        }
        for (Class<?> type : List.of(
                SerializedLambda.class,
                LambdaSerializer.ReplaceStub.class,
                JdkProxySerializer.ReplaceStub.class,
                ByteBuffer.allocate(0).getClass(),
                ByteBufferUtil.DIRECT_BYTE_BUFFER_CLASS)) {
            fory.registerSerializer(
                    type, new PartsSerializer<>(resolver, type, 0, JdkSerializers::refuse, JdkSerializers::refuse));
        }
    }

    @Override
    public @Nullable Serializer<?> createSerializer(TypeResolver resolver, Class<?> type) {
        if (!Classes.isJdk(type) || Modifier.isAbstract(type.getModifiers())) {
            return null;
        } else if (Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type)) {
            return CollectionCopies.serializer(resolver, type, exact);
        } else if (Map.Entry.class.isAssignableFrom(type)) {
            return new PartsSerializer<Map.Entry<?, ?>>(
                    resolver,
                    type,
                    2,
                    entry -> Arrays.asList(entry.getKey(), entry.getValue()),
                    parts -> type == AbstractMap.SimpleEntry.class
                            ? new AbstractMap.SimpleEntry<>(parts[0], parts[1])
                            : new AbstractMap.SimpleImmutableEntry<>(parts[0], parts[1]));
        } else if (type == JdkTypes.REVERSED_COMPARATOR) {
            return new PartsSerializer<Comparator<?>>(
                    resolver, type, 1, order -> List.of(order.reversed()), parts -> ((Comparator<?>) parts[0])
                            .reversed());
        } else if (type == Collections.reverseOrder().getClass()) {
            return constant(resolver, Collections.reverseOrder());
        } else if (type == String.CASE_INSENSITIVE_ORDER.getClass()) {
            return constant(resolver, String.CASE_INSENSITIVE_ORDER);
        }
        return leaf(resolver, type);
    }

    private static @Nullable Serializer<?> leaf(TypeResolver resolver, Class<?> type) {
        if (type == Locale.class) {
            return new PartsSerializer<>(resolver, type, 3, JdkSerializers::localeParts, JdkSerializers::locale);
        } else if (type == ZonedDateTime.class) {
            // Fory's own drops the offset, and so moves the second 02:30 of an autumn night by an hour.
            return new PartsSerializer<ZonedDateTime>(
                    resolver,
                    type,
                    2,
                    time -> List.of(time.toInstant(), time.getZone().getId()),
                    parts -> ZonedDateTime.ofInstant((Instant) parts[0], ZoneId.of((String) parts[1])));
        } else if (InetAddress.class.isAssignableFrom(type)) {
            return new PartsSerializer<>(resolver, type, 2, JdkSerializers::addressParts, JdkSerializers::address);
        } else if (type == URL.class) {
            return text(resolver, type, JdkSerializers::url);
        } else if (type == File.class) {
            return text(resolver, type, File::new);
        } else if (Path.class.isAssignableFrom(type)) {
            return text(resolver, type, Path::of);
        } else if (type == IntSummaryStatistics.class || type == LongSummaryStatistics.class) {
            return fields(resolver, type, "count", "min", "max", "sum");
        } else if (type == DoubleSummaryStatistics.class) {
            // Its constructor refuses some figures that a stream yields, and forgets the rounding error of the sum.
            return fields(resolver, type, "count", "min", "max", "sum", "sumCompensation", "simpleSum");
        }
        return type == MathContext.class
                ? text(resolver, type, MathContext::new)
                : StandardForms.serializer(resolver, type);
    }

    private static Serializer<?> constant(TypeResolver resolver, Object constant) {
        // A class with no parts would take no bytes, which Fory allows only for so many elements.
        return new PartsSerializer<>(resolver, constant.getClass(), 1, same -> List.of(true), parts -> constant);
    }

    private static Serializer<?> fields(TypeResolver resolver, Class<?> type, String... names) {
        List<RawField> fields =
                Arrays.stream(names).map(name -> RawField.named(type, name)).toList();
        return new PartsSerializer<Object>(
                resolver,
                type,
                names.length,
                value -> fields.stream().map(field -> field.get(value)).toList(),
                parts -> {
                    Object value = BeanUtils.instantiateClass(type);
                    for (int i = 0; i < parts.length; i++) {
                        fields.get(i).set(value, parts[i]);
                    }
                    return value;
                });
    }

    private static Serializer<?> text(TypeResolver resolver, Class<?> type, ThrowingFunction<String, Object> parser) {
        return new PartsSerializer<>(
                resolver, type, 1, value -> List.of(value.toString()), parts -> parser.apply((String) parts[0]));
    }

    @SuppressWarnings("deprecation") // Its replacement, URI, refuses some URLs that exist, such as one with a space.
    private static URL url(String text) throws IOException {
        return new URL(text);
    }

    /** A language tag keeps the script and the extensions, but leaves out whatever is ill-formed. */
    private static List<?> localeParts(Locale locale) {
        String tag = locale.toLanguageTag();
        return Locale.forLanguageTag(tag).equals(locale)
                ? Arrays.asList(tag, null, null)
                : List.of(locale.getLanguage(), locale.getCountry(), locale.getVariant());
    }

    @SuppressWarnings("deprecation") // Locale.of needs JDK 19.
    private static Locale locale(Object[] parts) {
        return parts[1] == null
                ? Locale.forLanguageTag((String) parts[0])
                : new Locale((String) parts[0], (String) parts[1], (String) parts[2]);
    }

    /** The host name is cut from the text, because asking for it may start a reverse look-up. */
    private static List<?> addressParts(InetAddress address) {
        String text = address.toString();
        String host = text.substring(0, text.lastIndexOf('/'));
        return Arrays.asList(host.isEmpty() ? null : host, address.getAddress());
    }

    private static InetAddress address(Object[] parts) {
        try {
            return InetAddress.getByAddress((String) parts[0], (byte[]) parts[1]);
        } catch (IOException wrongLength) {
            throw new UncheckedIOException(wrongLength);
        }
    }

    private static List<?> refuse(Object unused) {
        throw new UnreadableException(
                "Lambdas, proxies and byte buffers are not values. Cache plain data instead", null);
    }
}
