package io.nearcache.internal.remote.link;

/** The answer to a call that has been sent, and may still be under way. */
public interface Reply {

    /** Returns the reply to a call that has ended. */
    static Reply of(boolean changed) {
        return () -> changed;
    }

    /**
     * Waits until the call's deadline, and tells whether it changed its entry.
     *
     * @throws UnavailableException if there is no answer
     */
    boolean await();
}
