package io.nearcache.testing;

/** An error that makes whoever logs it fail too, as when the heap is full. */
public final class UnloggableError extends Error {

    private static final long serialVersionUID = 1L;

    @Override
    public String getMessage() {
        throw new OutOfMemoryError("thrown by a test");
    }
}
