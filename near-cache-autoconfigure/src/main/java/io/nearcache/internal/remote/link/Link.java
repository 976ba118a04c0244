package io.nearcache.internal.remote.link;

import com.hazelcast.nio.serialization.HazelcastSerializationException;
import io.nearcache.internal.concurrent.Deadline;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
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
    private final BadSettings badSettings = new BadSettings(this::epoch);

    private volatile @Nullable String outageCause = "not connected yet";
    private volatile @Nullable Callable<@Nullable Object> failedRead;
    private volatile long epoch;

    /** Counts the Hazelcast instances that have been behind the one handle. */
    private final AtomicInteger generation = new AtomicInteger();

    // Guarded by this.
    private int failures;
    private Deadline failuresForgottenAt = Deadline.in(Duration.ZERO);
    private boolean outageLogged;

    public Link(CallRunner runner, Duration timeout) {
        this.runner = runner;
        this.timeout = Duration.ofNanos(Deadline.nanos(timeout));
    }

    /** Returns the deadline of an operation that starts now. */
    public Deadline deadline() {
        return Deadline.in(timeout);
    }

    public Duration timeout() {
        return timeout;
    }

    public boolean isUp() {
        return outageCause == null;
    }

    public @Nullable String outageCause() {
        return outageCause;
    }

    public BadSettings badSettings() {
        return badSettings;
    }

    /** Returns a mark for {@link #goUp}, to be taken before the cluster is checked. */
    public long epoch() {
        return epoch;
    }

    /** Ends the outage, unless the link was lost again since the mark or the last failure repeats. */
    public boolean goUp(long checkedEpoch) {
        // The log may answer while another member does not.
        Callable<@Nullable Object> read = failedRead;
        if (read != null) {
            repeat(read);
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
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only readers go without the lock.
    public synchronized void pause(String cause) {
        epoch++;
        outageCause = cause;
    }

    /** Notes that another Hazelcast instance is behind the handle, so that all that the old one gave out is dead. */
    public void instanceReplaced() {
        generation.incrementAndGet();
        failedRead = null;
        pause("the Hazelcast instance has been started again");
    }

    int generation() {
        return generation.get();
    }

    /** Makes a call if the link is up. After a failure, the link comes up only when the given read works. */
    public <T> @Nullable T call(
            Deadline deadline, Callable<@Nullable T> call, @Nullable Callable<@Nullable Object> recoveryRead) {
        requireUp();
        return guarded(deadline, () -> runner.run(call, deadline), recoveryRead);
    }

    public <T> @Nullable T callEvenIfDown(Deadline deadline, Callable<@Nullable T> call) {
        return guarded(deadline, () -> runner.run(call, deadline), null);
    }

    /** Sends a call if the link is up, and returns what waits for its answer. Many can be under way at once. */
    public <T> Supplier<@Nullable T> send(
            Deadline deadline, Callable<Future<T>> call, @Nullable Callable<@Nullable Object> recoveryRead) {
        requireUp();
        Future<T> answer = Objects.requireNonNull(guarded(deadline, () -> runner.send(call, deadline), recoveryRead));
        return () -> {
            long timeLeft = deadline.remainingNanos();
            try {
                if (!deadline.await(answer)) {
                    throw new TimeoutException();
                }
                return resultOf(answer);
            } catch (Exception e) {
                throw judge(e, timeLeft, recoveryRead);
            }
        };
    }

    /** Throws {@link UnavailableException} in an outage. */
    public void requireUp() {
        String cause = outageCause;
        if (cause != null) {
            throw new UnavailableException(cause);
        }
    }

    /** Counts a failure, and returns the exception to throw for it. */
    public UnavailableException failed(Throwable failure) {
        BadSetting setting = BadSetting.behind(failure);
        String cause = setting != null ? setting.describe() : describe(failure);
        logger.debug("A call to the Hazelcast cluster failed", failure);
        if (isUp() && !Thread.currentThread().isInterrupted() && countFailure() >= FAILURES_TO_GO_DOWN) {
            goDown(cause);
        } else if (setting != null && !isUp()) {
            stayDown(setting);
        }
        return new UnavailableException(cause, failure);
    }

    private void repeat(Callable<@Nullable Object> read) {
        try {
            callEvenIfDown(deadline(), read);
            failedRead = null;
        } catch (UnavailableException e) {
            // A read on an instance that has shut down will never work.
            if (e.getCause() instanceof IllegalStateException) {
                failedRead = null;
            }
            throw e;
        }
    }

    /** Makes a setting the cause of the outage, whatever began it. */
    private void stayDown(BadSetting setting) {
        boolean news;
        synchronized (this) {
            news = !setting.describe().equals(outageCause);
            if (news) {
                outageLogged = false;
            }
        }
        if (news) {
            goDown(setting.describe());
        }
    }

    // Hazelcast's messages can quote keys, so only the kind of failure is passed on.
    private String describe(Throwable failure) {
        return failure instanceof TimeoutException
                ? "no answer within " + timeout.toMillis() + " ms"
                : "calls fail with " + failure.getClass().getSimpleName();
    }

    private <T> @Nullable T guarded(
            Deadline deadline, Callable<@Nullable T> call, @Nullable Callable<@Nullable Object> recoveryRead) {
        long timeLeft = deadline.remainingNanos();
        if (timeLeft <= 0) {
            throw new UnavailableException("no time left");
        }
        try {
            return call.call();
        } catch (Exception e) {
            throw judge(e, timeLeft, recoveryRead);
        }
    }

    /** Returns the exception to throw for a call that was sent with this much time left. */
    private UnavailableException judge(Exception e, long timeLeft, @Nullable Callable<@Nullable Object> recoveryRead) {
        if (e instanceof HazelcastSerializationException || e.getCause() instanceof HazelcastSerializationException) {
            return new ForeignDataException(e);
        }
        // The last of many calls under one deadline runs out of time on a healthy cluster too.
        if (e instanceof TimeoutException && timeLeft < timeout.toNanos() / 4) {
            return new UnavailableException("no time left", e);
        }
        if (recoveryRead != null) {
            failedRead = recoveryRead;
        }
        return failed(e instanceof ExecutionException && e.getCause() != null ? e.getCause() : e);
    }

    /** An evict must also get through on a thread that the application has interrupted. */
    private static <T> T resultOf(Future<T> done) throws ExecutionException, InterruptedException {
        boolean interrupted = Thread.interrupted();
        try {
            return done.get();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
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
