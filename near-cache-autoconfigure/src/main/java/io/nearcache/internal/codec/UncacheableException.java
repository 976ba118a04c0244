package io.nearcache.internal.codec;

import org.jspecify.annotations.Nullable;

/** A key or value cannot be cached. The message names the class, the cause and the fix, and never the content. */
public final class UncacheableException extends IllegalArgumentException {

    private static final long serialVersionUID = 1L;

    private final boolean pastLimit;

    public UncacheableException(String message, boolean pastLimit, @Nullable Throwable cause) {
        super(message, cause);
        this.pastLimit = pastLimit;
    }

    /** Tells whether it is only too large or too deep, and not of a kind that has no bytes. */
    public boolean pastLimit() {
        return pastLimit;
    }
}
