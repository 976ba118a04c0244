package io.nearcache.benchmarks;

/** Stops a run whose work was not what its row says. */
final class Checks {

    private Checks() {}

    static void equal(String what, long expected, long actual) {
        if (expected != actual) {
            throw new IllegalStateException("Expected " + expected + " " + what + ", but counted " + actual);
        }
    }
}
