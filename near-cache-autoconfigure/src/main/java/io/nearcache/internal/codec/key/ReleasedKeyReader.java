package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.ByteReader;
import io.nearcache.internal.codec.key.KeyShape.Compared;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ConcurrentLruCache;

/** Tells whether this build may make another key of the object that release 0.1 wrote as some bytes. */
final class ReleasedKeyReader {

    private static final int REMEMBERED_CLASSES = 512;
    private static final int LONGEST_NAME = 1024;

    private final ConcurrentLruCache<String, Optional<KeyShape>> shapes;

    ReleasedKeyReader(@Nullable ClassLoader loader) {
        this.shapes = new ConcurrentLruCache<>(REMEMBERED_CLASSES, name -> shape(name, loader));
    }

    private static Optional<KeyShape> shape(String name, @Nullable ClassLoader loader) {
        try {
            return Optional.of(KeyShapes.of(Class.forName(name, false, loader)));
        } catch (ClassNotFoundException | LinkageError noKeyOfThisInstance) {
            return Optional.empty();
        }
    }

    boolean mayDiffer(byte[] bytes) {
        if (bytes.length < 2 || bytes[0] != KeyFormat.VERSION || bytes[1] > KeyFormat.SEQUENCE) {
            return false;
        }
        try {
            ByteReader in = new ByteReader(bytes, 1);
            return differs(in, in.varint(), 0);
        } catch (RuntimeException notAKey) {
            return false;
        }
    }

    private boolean differs(ByteReader in, int tag, int depth) {
        if (depth > KeyFormat.MAX_DEPTH) {
            throw ByteReader.damaged();
        }
        if (tag == KeyFormat.NULL) {
            return false;
        }
        if (tag == KeyFormat.OBJECT) {
            return objectDiffers(in, depth);
        }
        if (tag == KeyFormat.ENUM || tag == KeyFormat.SEQUENCE) {
            in.text();
        }
        if (tag == KeyFormat.ENUM || tag > KeyFormat.SEQUENCE) {
            in.text();
            return false;
        }
        for (int left = in.count(); left > 0; left--) {
            if (differs(in, in.varint(), depth + 1)) {
                return true;
            }
        }
        return false;
    }

    private boolean objectDiffers(ByteReader in, int depth) {
        String name = in.text();
        KeyShape shape = name.length() > LONGEST_NAME ? null : shapes.get(name).orElse(null);
        List<KeyField> fields = List.of();
        if (shape instanceof Compared compared && compared.asReleased()) {
            fields = compared.fields();
        } else if (shape instanceof KeyShape.Plain plain && plain.asReleased()) {
            fields = plain.fields();
        } else if (shape != null) {
            return true;
        }
        int count = in.count();
        // Another version of the class wrote it, which one object's evict cannot make up for.
        boolean otherVersion = shape != null && count != fields.size();
        for (int i = 0; i < count && !otherVersion; i++) {
            String field = in.text();
            int tag = in.varint();
            boolean kept = shape == null
                    || (fields.get(i).field().getName().equals(field)
                            && fields.get(i).keeps(tag));
            if (!kept || differs(in, tag, depth + 1)) {
                return true;
            }
        }
        return otherVersion;
    }
}
