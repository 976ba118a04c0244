package io.nearcache.internal.codec;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/** Writes one key in the {@link KeyFormat}. */
final class KeyWriter {

    private final KeyClasses classes;
    private final Object key;
    private final ByteWriter out = new ByteWriter();
    private final List<Object> path = new ArrayList<>();

    private KeyWriter(KeyClasses classes, Object key) {
        this.classes = classes;
        this.key = key;
    }

    static byte[] write(Object key, KeyClasses classes) {
        KeyWriter writer = new KeyWriter(classes, key);
        writer.out.varint(KeyFormat.VERSION);
        try {
            writer.part(key);
        } catch (UncacheableException refusal) {
            throw refusal;
        } catch (RuntimeException failure) {
            throw KeyClasses.refuse(
                    key.getClass(), "threw " + failure.getClass().getName() + " while it was read");
        }
        return writer.out.from(0);
    }

    private void part(@Nullable Object part) {
        if (part == null) {
            out.varint(KeyFormat.NULL);
        } else if (part instanceof Enum<?> constant) {
            classes.remember(constant.getDeclaringClass());
            out.varint(KeyFormat.ENUM).text(constant.getDeclaringClass().getName());
            out.text(constant.name());
        } else {
            KeyScalar<?> scalar = classes.scalar(part.getClass());
            if (scalar != null) {
                scalar(scalar, part);
            } else {
                enter(part);
                composite(part);
                path.remove(path.size() - 1);
            }
        }
        reserve(0);
    }

    private void scalar(KeyScalar<?> scalar, Object value) {
        // Printing these takes time and memory, so a huge one is turned away first.
        if (value instanceof byte[] bytes) {
            reserve(bytes.length);
        } else if (value instanceof BigInteger number) {
            reserve(number.bitLength() / 4);
        } else if (value instanceof BigDecimal number) {
            reserve(number.unscaledValue().bitLength() / 4);
        }
        String text = scalar.print(value);
        reserve(text.length());
        out.varint(scalar.tag()).text(text);
    }

    private void composite(Object part) {
        Class<?> type = part.getClass();
        classes.requireData(type);
        if (part instanceof SimpleKey arguments && classes.equalsAsSimpleKey(type)) {
            ordered(KeyFormat.ARGUMENTS, Arrays.asList(KeyClasses.arguments(arguments)));
        } else if (part instanceof List<?> list) {
            ordered(KeyFormat.LIST, list);
        } else if (part instanceof Set<?> set) {
            sorted(KeyFormat.SET, set);
        } else if (part instanceof Map<?, ?> map) {
            sorted(KeyFormat.MAP, map.entrySet());
        } else if (part instanceof Map.Entry<?, ?> entry) {
            ordered(KeyFormat.ENTRY, Arrays.asList(entry.getKey(), entry.getValue()));
        } else if (part instanceof Optional<?> optional) {
            ordered(KeyFormat.OPTIONAL, optional.stream().toList());
        } else if (part instanceof Object[] array) {
            ordered(KeyFormat.ARRAY, Arrays.asList(array));
        } else if (Classes.isJdk(type)) {
            Collection<?> elements = sequence(part);
            out.varint(KeyFormat.SEQUENCE).text(type.getName());
            elements(elements);
        } else {
            fields(part);
        }
    }

    private Collection<?> sequence(Object part) {
        if (part.getClass().isArray()) {
            reserve(Array.getLength(part));
            return IntStream.range(0, Array.getLength(part))
                    .mapToObj(index -> Array.get(part, index))
                    .toList();
        } else if (part instanceof OptionalInt optional) {
            return optional.stream().boxed().toList();
        } else if (part instanceof OptionalLong optional) {
            return optional.stream().boxed().toList();
        } else if (part instanceof OptionalDouble optional) {
            return optional.stream().boxed().toList();
        } else if (part instanceof Collection<?> collection) {
            return collection;
        }
        throw KeyClasses.refuse(part.getClass(), "is a JDK class with no stable form");
    }

    private void fields(Object part) {
        List<Field> fields = classes.fields(part.getClass());
        out.varint(KeyFormat.OBJECT).text(part.getClass().getName()).varint(fields.size());
        for (Field field : fields) {
            out.text(field.getName());
            part(ReflectionUtils.getField(field, part));
        }
    }

    private void ordered(int tag, Collection<?> elements) {
        out.varint(tag);
        elements(elements);
    }

    private void elements(Collection<?> elements) {
        Object[] snapshot = snapshot(elements);
        out.varint(snapshot.length);
        for (Object element : snapshot) {
            part(element);
        }
    }

    private void sorted(int tag, Collection<?> elements) {
        Object[] snapshot = snapshot(elements);
        out.varint(tag).varint(snapshot.length);
        int first = out.size();
        List<byte[]> parts = new ArrayList<>(snapshot.length);
        for (Object element : snapshot) {
            int start = out.size();
            part(element);
            parts.add(out.from(start));
        }
        parts.sort(Arrays::compareUnsigned);
        out.truncate(first);
        parts.forEach(out::bytes);
    }

    /** The count has to match the parts even if another thread changes the collection. */
    private Object[] snapshot(Collection<?> elements) {
        reserve(elements.size());
        return elements.toArray();
    }

    private void enter(Object part) {
        for (Object outer : path) {
            if (outer == part) {
                throw KeyClasses.refuse(part.getClass(), "contains itself");
            }
        }
        if (path.size() == KeyFormat.MAX_DEPTH) {
            throw pastLimit("is nested more than " + KeyFormat.MAX_DEPTH + " deep");
        }
        path.add(part);
    }

    private void reserve(int count) {
        if (count > KeyCodec.MAX_BYTES - out.size()) {
            throw pastLimit("is larger than " + KeyCodec.MAX_BYTES + " bytes");
        }
    }

    private UncacheableException pastLimit(String problem) {
        return new UncacheableException(
                "A key of " + key.getClass().getTypeName() + " " + problem + ". Use an id or a digest as the key",
                true,
                null);
    }
}
