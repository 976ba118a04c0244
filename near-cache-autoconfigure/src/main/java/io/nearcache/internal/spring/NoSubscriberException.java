package io.nearcache.internal.spring;

/** Ends the load of a publisher that nobody has subscribed to. It is no failure of the method, and reaches no caller. */
final class NoSubscriberException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    NoSubscriberException() {
        super(null, null, false, false);
    }
}
