package io.nearcache.internal.codec;

import org.jspecify.annotations.Nullable;

/** Stored bytes are damaged, foreign, or of a class that may not or cannot be decoded here. */
public final class UnreadableException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    public UnreadableException(String message, @Nullable Throwable cause) {
        super(message, cause, false, false);
    }
}
