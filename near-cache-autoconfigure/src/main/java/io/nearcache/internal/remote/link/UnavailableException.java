package io.nearcache.internal.remote.link;

import org.jspecify.annotations.Nullable;

/** The cluster gave no answer. A call that was sent may still take effect, at any later time. */
public class UnavailableException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    public UnavailableException(String message) {
        this(message, null);
    }

    UnavailableException(String message, @Nullable Throwable cause) {
        super(message, cause, false, false);
    }

    /** Tells whether the call had set out, and was not refused beforehand. */
    public boolean mayHaveLanded() {
        return getCause() != null;
    }
}
