package io.nearcache.internal.codec.value.graph;

import io.nearcache.internal.codec.UncacheableException;
import io.nearcache.internal.codec.UnreadableException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** The reasons for which a value is not cached. They name classes and fields, and never quote another exception. */
public final class Refusals {

    private Refusals() {}

    static UncacheableException holds(Object root, Class<?> part, FieldPath path, String problem) {
        String subject = path.parent() == null ? "it" : part.getTypeName() + " at " + path;
        return refusal(root, subject + " " + problem, false, null);
    }

    static UncacheableException at(Object root, FieldPath path, String problem) {
        return refusal(root, (path.parent() == null ? "it" : path) + " " + problem, false, null);
    }

    static UncacheableException unloaded(Object root, FieldPath path) {
        return at(
                root,
                path,
                "is lazy, and Hibernate has not loaded it. Fetch it in the query, cache a DTO, or set"
                        + " allow-partial-values to cache the value without it");
    }

    static UncacheableException lost(Object root, FieldPath path) {
        return at(
                root,
                path,
                "is transient, and a copy would not hold the same. Restore it in readResolve or readObject, compute"
                        + " it in its getter, or set allow-partial-values to cache the value without it");
    }

    static UncacheableException passedOver(Object root, FieldPath path) {
        return at(
                root,
                path,
                "would be different in a copy, because the serialization methods of its class change it or leave it"
                        + " out. Have them write it, make the class that declares it Serializable, or cache a DTO");
    }

    static UncacheableException misread(Object root, FieldPath path) {
        return at(
                root,
                path,
                "would be different in a copy, which does not write the same data again. Have readObject read each"
                        + " part with the counterpart of the method that wrote it, and use writeUTF for writeChars");
    }

    static UncacheableException changed(Object root, FieldPath path) {
        return at(
                root,
                path,
                "would be different in a copy, because a constructor or a serialization method changes it, or leaves"
                        + " part of it out. Cache a plain DTO");
    }

    /** Inside a value, a bare object is a lock or a token that a new one stands in for. As the whole value it is not. */
    public static UncacheableException onlyIdentity(Object root) {
        return refusal(
                root, "it has nothing but its identity, which no copy would have. Cache an enum constant", false, null);
    }

    public static UncacheableException tooLarge(Object root, long maxBytes) {
        return refusal(
                root,
                "it is larger than " + maxBytes + " bytes. Cache less, or raise nearcache.serialization.max-value-size",
                true,
                null);
    }

    static UncacheableException tooDeep(Object root) {
        return refusal(
                root,
                "it is nested more than " + ValueGraph.MAX_DEPTH + " deep, or too deep for this thread's stack. Cache a"
                        + " flatter form, such as a list",
                true,
                null);
    }

    static UncacheableException brokenCycle(Object root) {
        return refusal(
                root,
                "it has a cycle that cannot be rebuilt, through a record, an Optional or the hash code of a set's element"
                        + " or a map's key. Refer back by id instead",
                false,
                null);
    }

    static UncacheableException alteredMessage(Object root) {
        return refusal(
                root,
                "it has an exception whose getMessage() would change in a copy. Cache the message instead",
                false,
                null);
    }

    /** Explains what a codec, or a method of the value, threw. */
    public static UncacheableException failed(Object root, String codec, Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        if (cause instanceof UncacheableException refusal) {
            return refusal;
        }
        if (cause instanceof StackOverflowError) {
            return tooDeep(root);
        }
        if (cause instanceof OutOfMemoryError) {
            return refusal(root, "its bytes do not fit in the heap. Cache less", true, cause);
        }
        String problem = cause instanceof UnreadableException
                ? "it could not be read back. " + cause.getMessage()
                : "the codec " + codec + " failed with " + cause.getClass().getName()
                        + ". Cache a plain DTO, or supply a ValueCodec that can write and read it";
        return refusal(root, problem, false, failure);
    }

    private static UncacheableException refusal(
            Object root, String problem, boolean pastLimit, @Nullable Throwable cause) {
        return new UncacheableException(
                "A value of " + root.getClass().getTypeName() + " cannot be cached: " + problem, pastLimit, cause);
    }
}
