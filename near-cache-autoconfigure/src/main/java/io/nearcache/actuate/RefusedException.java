package io.nearcache.actuate;

/** Ends a request to the endpoint with an HTTP status. */
final class RefusedException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    final int status;

    RefusedException(int status, String message) {
        super(message);
        this.status = status;
    }
}
