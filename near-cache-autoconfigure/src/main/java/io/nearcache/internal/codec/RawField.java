package io.nearcache.internal.codec;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.apache.fory.platform.internal._JDKAccess;
import org.apache.fory.reflect.FieldAccessor;
import org.jspecify.annotations.Nullable;
import org.springframework.objenesis.ObjenesisStd;
import org.springframework.util.ReflectionUtils;

/** An instance field, of a class of the JDK too. Going through it runs none of its owner's code, and so loads nothing. */
public final class RawField {

    private final Field field;

    /** Only for a field that is closed to reflection. */
    private final @Nullable FieldAccessor accessor;

    public RawField(Field field) {
        this.field = field;
        this.accessor = (field.trySetAccessible() || field.getDeclaringClass().isHidden())
                ? null
                : FieldAccessor.createAccessor(field);
    }

    public static RawField named(Class<?> owner, String name) {
        return new RawField(Objects.requireNonNull(ReflectionUtils.findField(owner, name), name));
    }

    /** Returns the instance fields of a class and all its superclasses, transient or not. */
    public static List<RawField> allOf(Class<?> type) {
        List<RawField> fields = new ArrayList<>();
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            for (Field field : owner.getDeclaredFields()) {
                if (!Modifier.isStatic(field.getModifiers())) {
                    fields.add(new RawField(field));
                }
            }
        }
        return fields;
    }

    /** Returns what makes instances of a class without running any constructor. */
    public static Supplier<Object> blanks(Class<?> type) {
        return new ObjenesisStd(false).getInstantiatorOf(type)::newInstance;
    }

    public Field field() {
        return field;
    }

    @Nullable
    public Object get(Object owner) {
        if (accessor != null) {
            return accessor.get(owner);
        }
        if (!field.getDeclaringClass().isHidden() || field.trySetAccessible()) {
            return ReflectionUtils.getField(field, owner);
        }
        // Fory's accessors do not reach into the JDK's lambdas.
        try {
            return trusted().unreflectGetter(field).invoke(owner);
        } catch (Throwable failure) {
            throw new IllegalStateException(failure);
        }
    }

    public void set(Object owner, @Nullable Object value) {
        if (field.getDeclaringClass().isRecord()) {
            setComponent(owner, value);
        } else if (accessor != null) {
            accessor.set(owner, value);
        } else {
            ReflectionUtils.setField(field, owner, value);
        }
    }

    /** Reflection refuses to write to a record. */
    private void setComponent(Object owner, @Nullable Object value) {
        try {
            trusted()
                    .findSetter(field.getDeclaringClass(), field.getName(), field.getType())
                    .invoke(owner, value);
        } catch (Throwable failure) {
            throw new IllegalStateException(failure);
        }
    }

    private MethodHandles.Lookup trusted() {
        return _JDKAccess._trustedLookup(field.getDeclaringClass());
    }
}
