package guard;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** Checks that end a guard with what was expected and what was found. */
final class Expect {

    /** Half of the instances' {@code max-staleness}, so that no check passes because trust ran out. */
    static final Duration PATIENCE = Duration.ofSeconds(30);

    private Expect() {}

    static void equal(String what, Object expected, Object actual) {
        if (!expected.equals(actual)) {
            throw new AssertionError(what + ": expected " + expected + ", but found " + actual);
        }
    }

    static void soon(String what, Object expected, Supplier<Object> actual) {
        within(PATIENCE, what, expected, actual);
    }

    static void within(Duration time, String what, Object expected, Supplier<Object> actual) {
        long start = System.nanoTime();
        Object found = actual.get();
        while (!expected.equals(found) && System.nanoTime() - start < time.toNanos()) {
            LockSupport.parkNanos(5_000_000);
            found = actual.get();
        }
        equal(what, expected, found);
    }
}
