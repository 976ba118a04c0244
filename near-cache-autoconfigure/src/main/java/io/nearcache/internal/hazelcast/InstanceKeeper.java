package io.nearcache.internal.hazelcast;

import com.hazelcast.core.HazelcastInstance;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.hazelcast.InstanceStarter.OtherVersionException;
import java.time.Duration;
import java.util.concurrent.Future;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Keeps a running instance behind one handle: it replaces one that has stopped, and a stand-in client whose cluster has
 * gone. One thread at a time may tend or stop it.
 */
final class InstanceKeeper {

    private static final Log log = LogFactory.getLog(OwnHazelcast.class);

    /** What has filled the heap gets a moment to let go of it. */
    private static final Duration FIRST_PAUSE = Duration.ofSeconds(1);

    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);
    private static final Duration STAND_IN_CONNECT_TIME = Duration.ofSeconds(10);

    private final InstanceStarter starter;
    private final InstanceHandle handle;
    private final Future<?> firstConnection;

    private StartedInstance current;
    private State state;
    private Duration pause = FIRST_PAUSE;
    private Deadline nextAttempt = Deadline.in(Duration.ZERO);

    /** Starts the first instance. */
    InstanceKeeper(InstanceStarter starter) {
        this.starter = starter;
        try {
            current = starter.start();
            state = State.RUNNING;
        } catch (OtherVersionException refusal) {
            current = starter.startStandIn(refusal);
            state = State.STANDING_IN;
            nextAttempt = Deadline.in(STAND_IN_CONNECT_TIME);
        }
        this.handle = state == State.RUNNING
                ? InstanceHandle.ofOneKind(current.instance())
                : InstanceHandle.ofAnyKind(current.instance());
        this.firstConnection = current.connection();
    }

    HazelcastInstance handle() {
        return handle.get();
    }

    Future<?> firstConnection() {
        return firstConnection;
    }

    /** Does what is due. After a failure of any kind, the next call goes on from there. */
    void tend() {
        switch (state) {
            case RUNNING -> {
                if (current.hasStopped()) {
                    nextAttempt = Deadline.in(FIRST_PAUSE);
                    state = State.STOPPED;
                    log.warn("The Hazelcast instance of Near Cache has stopped, as it does after an OutOfMemoryError."
                            + " It will be started again.");
                    current.terminate();
                }
            }
            case STANDING_IN -> {
                if (!current.hasStopped() && current.seesOtherVersion()) {
                    pause = FIRST_PAUSE;
                    nextAttempt = Deadline.in(FIRST_PAUSE);
                } else if (nextAttempt.hasPassed()) {
                    replaceStandIn();
                }
            }
            case STOPPED -> {
                if (nextAttempt.hasPassed()) {
                    putOffNextAttempt();
                    current.terminate();
                    use(starter.start());
                }
            }
        }
    }

    void stop() {
        current.shutDown();
    }

    /** The client stays until the member has joined, since the old members may only have been out of reach. */
    private void replaceStandIn() {
        StartedInstance standIn = current;
        putOffNextAttempt();
        try {
            use(starter.start());
        } catch (OtherVersionException refusal) {
            if (standIn.hasStopped()) {
                standIn.terminate();
                current = starter.startStandIn(refusal);
                handle.pointTo(current.instance());
            }
            return;
        }
        standIn.terminate();
    }

    private void putOffNextAttempt() {
        pause = pause.multipliedBy(2).compareTo(LONGEST_PAUSE) < 0 ? pause.multipliedBy(2) : LONGEST_PAUSE;
        nextAttempt = Deadline.in(pause);
    }

    private void use(StartedInstance next) {
        current = next;
        handle.pointTo(next.instance());
        state = State.RUNNING;
        pause = FIRST_PAUSE;
    }

    private enum State {
        RUNNING,
        STANDING_IN,
        STOPPED
    }
}
