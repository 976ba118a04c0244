package io.nearcache.internal.remote.link;

import io.nearcache.internal.concurrent.Deadline;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Puts a deadline on Hazelcast's blocking calls, which have none and, for the most part, no asynchronous form. */
public interface CallRunner {

    /**
     * Returns the result of the call, or throws its exception.
     *
     * @throws TimeoutException at the deadline
     */
    <T> @Nullable T run(Callable<@Nullable T> call, Deadline deadline) throws Exception;

    /** Does the same for a call that only sends, and returns a future. */
    default <T> @Nullable T send(Callable<@Nullable T> call, Deadline deadline) throws Exception {
        return run(call, deadline);
    }
}
