package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.ByteWriter;
import io.nearcache.internal.codec.Classes;
import io.nearcache.internal.codec.UncacheableException;
import java.lang.reflect.Array;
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

/** Writes the scalars and containers of one key in the {@link KeyFormat}, within its limits. */
abstract class PartWriter {

    final KeyClasses classes;
    final ByteWriter out = new ByteWriter();

    /** The objects that are being written, from the key inwards. */
    final List<Object> path = new ArrayList<>();

    private final Object key;
    private int discarded;

    PartWriter(KeyClasses classes, Object key) {
        this.classes = classes;
        this.key = key;
        out.varint(KeyFormat.VERSION);
    }

    /** Writes a part that is neither {@code null}, an enum nor a scalar. It is the last on the {@link #path}. */
    abstract void composite(Object part);

    final void part(@Nullable Object part) {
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
                nested(part);
            }
        }
        reserve(0);
    }

    private void nested(Object part) {
        if (path.size() == KeyFormat.MAX_DEPTH) {
            throw pastLimit("is nested more than " + KeyFormat.MAX_DEPTH + " deep");
        }
        path.add(part);
        try {
            composite(part);
        } finally {
            path.remove(path.size() - 1);
        }
    }

    final boolean containsItself(Object part) {
        for (int i = 0; i < path.size() - 1; i++) {
            if (path.get(i) == part) {
                return true;
            }
        }
        return false;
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

    /** Tells whether instances of a class can be written by {@link #container}. */
    static boolean isContainer(Class<?> type) {
        return type.isArray()
                || List.class.isAssignableFrom(type)
                || Set.class.isAssignableFrom(type)
                || Map.class.isAssignableFrom(type)
                || Map.Entry.class.isAssignableFrom(type)
                || (Classes.isJdk(type) && Collection.class.isAssignableFrom(type))
                || type == Optional.class
                || type == OptionalInt.class
                || type == OptionalLong.class
                || type == OptionalDouble.class
                || (SimpleKey.class.isAssignableFrom(type) && KeyClasses.ownerOfEquals(type) == SimpleKey.class);
    }

    final void container(Object part) {
        if (part instanceof SimpleKey arguments) {
            ordered(KeyFormat.ARGUMENTS, Arrays.asList(KeyClasses.arguments(arguments)));
        } else if (part instanceof List<?> list) {
            ordered(KeyFormat.LIST, list);
        } else if (part instanceof Set<?> set) {
            unordered(KeyFormat.SET, snapshot(set));
        } else if (part instanceof Map<?, ?> map) {
            unordered(KeyFormat.MAP, snapshot(map.entrySet()));
        } else if (part instanceof Map.Entry<?, ?> entry) {
            entry(entry);
        } else if (part instanceof Optional<?> optional) {
            ordered(KeyFormat.OPTIONAL, optional.stream().toList());
        } else if (part instanceof Object[] array) {
            ordered(KeyFormat.ARRAY, Arrays.asList(array));
        } else {
            sequence(part.getClass().getName(), elementsOf(part));
        }
    }

    final void entry(Map.Entry<?, ?> entry) {
        ordered(KeyFormat.ENTRY, Arrays.asList(entry.getKey(), entry.getValue()));
    }

    final void sequence(String name, Collection<?> elements) {
        out.varint(KeyFormat.SEQUENCE).text(name);
        elements(elements);
    }

    private Collection<?> elementsOf(Object part) {
        if (part instanceof OptionalInt optional) {
            return optional.stream().boxed().toList();
        } else if (part instanceof OptionalLong optional) {
            return optional.stream().boxed().toList();
        } else if (part instanceof OptionalDouble optional) {
            return optional.stream().boxed().toList();
        } else if (part instanceof Collection<?> collection) {
            return collection;
        }
        reserve(Array.getLength(part));
        return IntStream.range(0, Array.getLength(part))
                .mapToObj(index -> Array.get(part, index))
                .toList();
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

    /** Writes the elements of a set or the entries of a map, sorted by their bytes. */
    void unordered(int tag, Object[] elements) {
        out.varint(tag).varint(elements.length);
        int first = out.size();
        List<byte[]> parts = new ArrayList<>(elements.length);
        for (Object element : elements) {
            parts.add(member(tag, element));
        }
        parts.sort(Arrays::compareUnsigned);
        out.truncate(first);
        parts.forEach(out::bytes);
    }

    /** Writes one member of a set or map, and returns its bytes. */
    byte[] member(int tag, @Nullable Object element) {
        int start = out.size();
        part(element);
        return out.from(start);
    }

    /** The count has to match the parts even if another thread changes the collection. */
    private Object[] snapshot(Collection<?> elements) {
        reserve(elements.size());
        return elements.toArray();
    }

    /** Takes back what was written from a position on. It still counts towards the limit, which so bounds the work. */
    final void discard(int position) {
        discarded += out.size() - position;
        out.truncate(position);
    }

    final void reserve(int count) {
        if (count > KeyCodec.MAX_BYTES - discarded - out.size()) {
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
