package io.nearcache.internal.codec.value.graph;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/**
 * The way from a value to one of its parts, such as {@code Owner.pets[].visits}.
 *
 * @param field the last step, or null for the value itself and for the elements of a container
 */
record FieldPath(
        Class<?> root, @Nullable FieldPath parent, @Nullable Field field) {

    static FieldPath of(Object value) {
        return new FieldPath(value.getClass(), null, null);
    }

    FieldPath to(Field next) {
        return new FieldPath(root, this, next);
    }

    FieldPath toElements() {
        return new FieldPath(root, this, null);
    }

    @Override
    public String toString() {
        StringBuilder text = new StringBuilder();
        for (FieldPath step = this; step.parent != null; step = step.parent) {
            text.insert(0, step.field == null ? "[]" : "." + step.field.getName());
        }
        return (root.isAnonymousClass() ? root.getName() : root.getSimpleName()) + text;
    }
}
