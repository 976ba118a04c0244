package io.nearcache.jcache.internal;

/** What JCache's {@code unwrap} methods have in common. */
final class Unwrapping {

    private Unwrapping() {}

    /** Returns the first candidate of a type. */
    static <T> T first(Class<T> type, Object... candidates) {
        for (Object candidate : candidates) {
            if (type.isInstance(candidate)) {
                return type.cast(candidate);
            }
        }
        throw new IllegalArgumentException(
                "A " + candidates[0].getClass().getName() + " cannot be had as a " + type.getName());
    }
}
