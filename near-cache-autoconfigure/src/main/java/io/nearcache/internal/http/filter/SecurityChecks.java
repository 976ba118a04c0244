package io.nearcache.internal.http.filter;

import jakarta.servlet.ServletRequest;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the responses that a check of method security may have guarded. A check on a request's thread guards that request's
 * response. Any other thread may be working for any request, so a check there guards all responses in the making, except
 * that a check of a signed-in user is not for an anonymous request.
 */
public final class SecurityChecks {

    @SuppressWarnings("ThreadLocalUsage") // Each application has its own.
    private final ThreadLocal<@Nullable ServletRequest> served = new ThreadLocal<>();

    private final AtomicLong elsewhere = new AtomicLong();
    private final AtomicLong anonymousElsewhere = new AtomicLong();

    /** Notes which request this thread is serving, if any, and returns the one before. */
    @Nullable
    ServletRequest serve(@Nullable ServletRequest request) {
        ServletRequest before = served.get();
        served.set(request);
        return before;
    }

    /** Notes that this thread is about to make a check. */
    void record() {
        ServletRequest request = served.get();
        if (request != null) {
            Exchange.tell(request, Exchange::guard);
        } else {
            elsewhere.incrementAndGet();
            if (!SpringSecurity.isSignedIn()) {
                anonymousElsewhere.incrementAndGet();
            }
        }
    }

    /** Returns a test of whether another thread has since made a check that may be for this thread's caller. */
    BooleanSupplier watchOtherThreads(boolean authorized) {
        AtomicLong checks = authorized || SpringSecurity.isSignedIn() ? elsewhere : anonymousElsewhere;
        long before = checks.get();
        return () -> checks.get() != before;
    }
}
