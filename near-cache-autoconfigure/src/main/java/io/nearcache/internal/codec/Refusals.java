package io.nearcache.internal.codec;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** The reasons for which a value is not cached. They name classes and fields, and never quote another exception. */
final class Refusals {

    private Refusals() {}

    static UncacheableException holds(Object root, Class<?> part, @Nullable Field via, String problem) {
        String where =
                via == null ? "" : " in the field " + via.getDeclaringClass().getName() + "." + via.getName();
        String subject = part.isInstance(root) && via == null ? "it" : part.getTypeName() + where;
        return refusal(root, subject + " " + problem, false, null);
    }

    static UncacheableException tooLarge(Object root, long maxBytes) {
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
    static UncacheableException failed(Object root, String codec, Throwable failure) {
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
