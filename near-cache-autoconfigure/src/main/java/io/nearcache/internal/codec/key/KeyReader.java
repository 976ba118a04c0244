package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.ByteReader;
import java.lang.reflect.Constructor;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.StringJoiner;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/** Reads one key in the {@link KeyFormat}, from bytes that may be anything. */
final class KeyReader {

    private static final Object NOT_DIRECT = new Object();

    private final ByteReader in;

    private KeyReader(byte[] bytes) {
        this.in = new ByteReader(bytes, 0);
        if (bytes.length > KeyCodec.MAX_BYTES || in.varint() != KeyFormat.VERSION) {
            throw ByteReader.damaged();
        }
    }

    /** Returns the direct key that has exactly these bytes, if there is one. */
    static @Nullable Object direct(byte[] bytes, KeyClasses classes) {
        if (KeyFormat.isOutline(bytes)) {
            return null;
        }
        try {
            Object key = new KeyReader(bytes).rebuild(classes, 0);
            // Writing it again catches other spellings, other fields, and constructors that change their arguments.
            return key != null
                            && key != NOT_DIRECT
                            && Arrays.equals(
                                    bytes, KeyWriter.write(key, classes).bytes())
                    ? key
                    : null;
        } catch (ReflectiveOperationException | RuntimeException | LinkageError notAKey) {
            return null;
        }
    }

    /** Returns the scalars of a key joined by commas, or the bytes in hexadecimal if they are not a key. */
    static String text(byte[] bytes) {
        try {
            KeyReader reader = new KeyReader(bytes);
            if (KeyFormat.isOutline(bytes)) {
                reader.in.varint();
            }
            String text = reader.text(0);
            return reader.in.atEnd() ? text : HexFormat.of().formatHex(bytes);
        } catch (RuntimeException notAKey) {
            return HexFormat.of().formatHex(bytes);
        }
    }

    private @Nullable Object rebuild(KeyClasses classes, int depth) throws ReflectiveOperationException {
        int tag = tag(depth);
        return switch (tag) {
            case KeyFormat.NULL -> null;
            case KeyFormat.ENUM -> constant(classes.rebuildable(in.text()), in.text());
            case KeyFormat.OBJECT -> {
                Class<?> type = classes.rebuildable(in.text());
                Object[] components = type != null && type.isRecord() ? parts(classes, depth, true) : null;
                yield type == null || components == null
                        ? NOT_DIRECT
                        : constructor(type).newInstance(components);
            }
            case KeyFormat.ARGUMENTS -> {
                Object[] arguments = parts(classes, depth, false);
                yield arguments == null ? NOT_DIRECT : new SimpleKey(arguments);
            }
            default -> {
                Function<String, ?> parser = tag <= KeyFormat.SEQUENCE
                        ? null
                        : KeyScalar.withTag(tag).parser();
                yield parser == null ? NOT_DIRECT : parser.apply(in.text());
            }
        };
    }

    private Object @Nullable [] parts(KeyClasses classes, int depth, boolean named)
            throws ReflectiveOperationException {
        Object[] parts = new Object[in.count()];
        for (int i = 0; i < parts.length; i++) {
            if (named) {
                in.text();
            }
            parts[i] = rebuild(classes, depth + 1);
            if (parts[i] == NOT_DIRECT) {
                return null;
            }
        }
        return parts;
    }

    private static Object constant(@Nullable Class<?> type, String name) {
        if (type != null && type.isEnum()) {
            for (Object constant : type.getEnumConstants()) {
                if (((Enum<?>) constant).name().equals(name)) {
                    return constant;
                }
            }
        }
        return NOT_DIRECT;
    }

    private static Constructor<?> constructor(Class<?> recordType) throws NoSuchMethodException {
        return ReflectionUtils.accessibleConstructor(
                recordType,
                Arrays.stream(recordType.getRecordComponents())
                        .map(RecordComponent::getType)
                        .toArray(Class<?>[]::new));
    }

    private String text(int depth) {
        int tag = tag(depth);
        if (tag == KeyFormat.NULL) {
            return "null";
        }
        if (tag == KeyFormat.OPAQUE) {
            return "?";
        }
        if (tag > KeyFormat.SEQUENCE) {
            return KeyScalar.withTag(tag).display(in.text());
        }
        if (tag == KeyFormat.ENUM || tag == KeyFormat.OBJECT || tag == KeyFormat.SEQUENCE) {
            in.text();
        }
        if (tag == KeyFormat.ENUM) {
            return in.text();
        }
        StringJoiner parts = new StringJoiner(tag == KeyFormat.ENTRY ? "=" : ",");
        for (int left = in.count(); left > 0; left--) {
            if (tag == KeyFormat.OBJECT) {
                in.text();
            }
            parts.add(text(depth + 1));
        }
        return parts.toString();
    }

    private int tag(int depth) {
        int tag = in.varint();
        if (tag < 0 || depth > KeyFormat.MAX_DEPTH) {
            throw ByteReader.damaged();
        }
        return tag;
    }
}
