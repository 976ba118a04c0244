package io.nearcache.internal.spring;

import org.jspecify.annotations.Nullable;

/** An operation of a method that answers later. */
interface AsyncOperation extends Operation {

    /** Returns the call that it is part of, unless it is carried out on its own. */
    @Nullable
    AsyncCall call();

    /** Calls a future's method before it is known to be needed. */
    void callAhead();
}
