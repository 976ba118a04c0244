package io.nearcache.internal.spring;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Binds an object to the thread for the time of a call. */
final class ThreadBinding {

    private ThreadBinding() {}

    static <V, T extends @Nullable Object> T call(ThreadLocal<@Nullable V> slot, @Nullable V value, Supplier<T> call) {
        V outer = slot.get();
        slot.set(value);
        try {
            return call.get();
        } finally {
            slot.set(outer);
        }
    }

    static <V> void run(ThreadLocal<@Nullable V> slot, @Nullable V value, Runnable call) {
        call(slot, value, () -> {
            call.run();
            return true;
        });
    }

    /** Does the same for a call on a wrapper, such as Spring's {@code TransactionAwareCacheDecorator}, that may wait for the commit. */
    static <V> void follow(ThreadLocal<@Nullable V> slot, V value, Runnable call) {
        if (Transactions.SPRING_TX_PRESENT) {
            TransactionSpan.bracket(() -> run(slot, value, call), () -> slot.set(value), slot::remove);
        } else {
            run(slot, value, call);
        }
    }
}
