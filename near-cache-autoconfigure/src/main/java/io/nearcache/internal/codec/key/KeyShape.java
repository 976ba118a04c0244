package io.nearcache.internal.codec.key;

import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** How the instances of one class stand in a key. {@link KeyShapes} decides it. */
sealed interface KeyShape {

    /** A collection, an array, an optional or several arguments: by its elements. */
    record Container() implements KeyShape {}

    /** A Hibernate proxy: as its entity. */
    record EntityProxy() implements KeyShape {}

    /** A Hibernate collection: as the plain one. */
    record LazyCollection() implements KeyShape {}

    /**
     * By the fields that its {@code equals} compares.
     *
     * @param name of the widest class whose instances it can equal
     * @param exact whether no instance of a subclass can be equal
     */
    record Compared(String name, boolean exact, List<KeyField> fields) implements KeyShape {}

    /** With no {@code equals}: by all its fields, or by its identity if one of them has no stable form. */
    record Plain(List<KeyField> fields) implements KeyShape {}

    /** A well-known class: by the parts that a function gives, or by its own {@code equals} where it gives none. */
    record Known(String name, Function<Object, @Nullable List<?>> parts) implements KeyShape {

        @Nullable
        List<?> partsOf(Object part) {
            try {
                return parts.apply(part);
            } catch (RuntimeException otherVersion) {
                return null;
            }
        }
    }

    /** As another object that it equals. */
    record Replaced(Function<Object, Object> replacement) implements KeyShape {}

    /**
     * With no stable form: by its own {@code equals}.
     *
     * @param sibling the shape of the other implementations of its abstract type, which it may equal
     */
    record Opaque(String cause, @Nullable Compared sibling) implements KeyShape {

        Opaque(String cause) {
            this(cause, null);
        }
    }

    /** With no stable form, unless it is a constant: by its identity. */
    record Unique(String cause) implements KeyShape {}
}
