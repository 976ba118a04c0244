package io.nearcache.internal.codec.key;

import io.nearcache.internal.codec.Classes;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Writes a key as release 0.1 did: by its non-transient fields, whatever its {@code equals} compares. */
public final class ReleasedKeyWriter extends PartWriter {

    private boolean refused;

    private ReleasedKeyWriter(KeyClasses classes, Object key) {
        super(classes, key);
    }

    /** Returns the bytes, or {@code null} if 0.1 refused the key. */
    public static byte @Nullable [] write(Object key, KeyClasses classes) {
        ReleasedKeyWriter writer = new ReleasedKeyWriter(classes, key);
        try {
            writer.part(key);
        } catch (RuntimeException pastLimitOrUnreadable) {
            return null;
        }
        return writer.refused ? null : writer.out.from(0);
    }

    /** Returns the fields that 0.1 wrote for a class, none for a container, or {@code null} if it refused the class. */
    static @Nullable List<Field> fields(Class<?> type) {
        if (type.isHidden()
                || Proxy.isProxyClass(type)
                || type.getName().contains("$$SpringCGLIB")
                || HibernateKeys.isManaged(type)) {
            return null;
        }
        if (isContainer(type)) {
            return List.of();
        }
        if (Classes.isJdk(type) || type.isAnonymousClass() || !Classes.isStateless(Classes.jdkBase(type))) {
            return null;
        }
        List<Field> fields = type.isRecord() ? KeyClasses.fieldsInOrder(type) : Classes.storedFields(type);
        boolean nothingToWrite = fields.isEmpty()
                && (!Classes.instanceFields(type).isEmpty() || KeyClasses.ownerOfEquals(type) == Object.class);
        return nothingToWrite || !fields.stream().allMatch(Field::trySetAccessible) ? null : fields;
    }

    @Override
    void composite(Object part) {
        List<Field> fields = refused || containsItself(part) ? null : classes.releasedFields(part.getClass());
        if (fields == null) {
            refused = true;
        } else if (isContainer(part.getClass())) {
            container(part);
        } else {
            out.varint(KeyFormat.OBJECT).text(part.getClass().getName()).varint(fields.size());
            for (Field field : fields) {
                out.text(field.getName());
                part(ReflectionUtils.getField(field, part));
            }
        }
    }
}
