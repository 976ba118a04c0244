package io.nearcache.internal.remote;

import com.hazelcast.nio.serialization.HazelcastSerializationException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Whether the cluster may be used: a circuit breaker around every call. A few failures or a lost connection take it down.
 * Only the log's follower brings it up, once it knows that the cluster is still the one whose history we have seen.
 */
public final class Link {

    private static final Log logger = LogFactory.getLog(Link.class);
    private static final int FAILURES_TO_GO_DOWN = 3;
    private static final int FAILURE_WINDOW_IN_TIMEOUTS = 10;

    private final CallRunner runner;
    private final Duration timeout;

    private volatile @Nullable String outageCause = "not connected yet";
    private volatile @Nullable Callable<@Nullable Object> failedRead;

    // Guarded by this.
    private int failures;
    private Deadline failuresForgottenAt = Deadline.in(Duration.ZERO);
    private long epoch;
    private boolean outageLogged;

    Link(CallRunner runner, Duration timeout) {
        this.runner = runner;
        this.timeout = Duration.ofNanos(Deadline.nanos(timeout));
    }

    /** Returns the deadline of an operation that starts now. */
    public Deadline deadline() {
        return Deadline.in(timeout);
    }

    public boolean isUp() {
        return outageCause == null;
    }

    public @Nullable String outageCause() {
        return outageCause;
    }

    /** Returns a mark for {@link #goUp}, to be taken before the cluster is checked. */
    public synchronized long epoch() {
        return epoch;
    }

    /** Ends the outage, unless the link was lost again since the mark or the last failure repeats. */
    public boolean goUp(long checkedEpoch) {
        // The log may answer while another member does not.
        Callable<@Nullable Object> read = failedRead;
        if (read != null) {
            callEvenIfDown(deadline(), read);
            failedRead = null;
        }
        boolean logRecovery;
        synchronized (this) {
            if (epoch != checkedEpoch) {
                return false;
            }
            outageCause = null;
            failures = 0;
            logRecovery = outageLogged;
            outageLogged = false;
        }
        if (logRecovery) {
            logger.info("The near cache is using the Hazelcast cluster again");
        }
        return true;
    }

    /** Begins an outage, and logs it unless that is done. */
    public void goDown(String cause) {
        boolean logOutage;
        synchronized (this) {
            logOutage = !outageLogged;
            outageLogged = true;
            pause(cause);
        }
        if (logOutage) {
            logger.warn("The near cache is working without the Hazelcast cluster: " + cause
                    + ". Methods still answer, and evictions are delivered when it is back");
        }
    }

    /** Stops the use of the cluster for a reason that is no fault. */
    public synchronized void pause(String cause) {
        epoch++;
        outageCause = cause;
    }

    /** Makes a call if the link is up. After a failure, the link comes up only when the given read works. */
    <T> @Nullable T call(
            Deadline deadline, Callable<@Nullable T> call, @Nullable Callable<@Nullable Object> recoveryRead) {
        requireUp();
        return run(deadline, call, recoveryRead);
    }

    <T> @Nullable T callEvenIfDown(Deadline deadline, Callable<@Nullable T> call) {
        return run(deadline, call, null);
    }

    void requireUp() {
        String cause = outageCause;
        if (cause != null) {
            throw new UnavailableException(cause);
        }
    }

    /** Counts a failure, and returns the exception to throw for it. */
    UnavailableException failed(Throwable failure) {
        // Hazelcast's messages can quote keys, so only the kind of failure is passed on.
        String cause = failure instanceof TimeoutException
                ? "no answer within " + timeout.toMillis() + " ms"
                : "calls fail with " + failure.getClass().getSimpleName();
        logger.debug("A call to the Hazelcast cluster failed", failure);
        if (isUp() && !Thread.currentThread().isInterrupted() && countFailure() >= FAILURES_TO_GO_DOWN) {
            goDown(cause);
        }
        return new UnavailableException(cause, failure);
    }

    private <T> @Nullable T run(
            Deadline deadline, Callable<@Nullable T> call, @Nullable Callable<@Nullable Object> recoveryRead) {
        long timeLeft = deadline.remainingNanos();
        if (timeLeft <= 0) {
            throw new UnavailableException("no time left");
        }
        try {
            return runner.run(call, deadline);
        } catch (HazelcastSerializationException e) {
            throw new ForeignDataException(e);
        } catch (Exception e) {
            // The last of many calls under one deadline runs out of time on a healthy cluster too.
            if (e instanceof TimeoutException && timeLeft < timeout.toNanos() / 4) {
                throw new UnavailableException("no time left");
            }
            if (recoveryRead != null) {
                failedRead = recoveryRead;
            }
            throw failed(e instanceof ExecutionException && e.getCause() != null ? e.getCause() : e);
        }
    }

    // Successes reset nothing: with one of three members frozen, most calls still succeed.
    private synchronized int countFailure() {
        if (failuresForgottenAt.hasPassed()) {
            failures = 0;
            failuresForgottenAt = Deadline.in(timeout.multipliedBy(FAILURE_WINDOW_IN_TIMEOUTS));
        }
        return ++failures;
    }
}
