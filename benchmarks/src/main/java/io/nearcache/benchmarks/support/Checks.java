package io.nearcache.benchmarks.support;

/** Stops a run whose work was not what its row says. */
public final class Checks {

    private Checks() {}

    public static void equal(String what, long expected, long actual) {
        if (expected != actual) {
            throw new IllegalStateException("Expected " + expected + " " + what + ", but counted " + actual);
        }
    }
}
