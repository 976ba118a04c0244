package io.nearcache.internal.spring;

import io.nearcache.internal.change.Scopes;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Finds the transaction of the current thread, for the caches of one manager. */
public final class Transactions {

    static final boolean SPRING_TX_PRESENT = ClassUtils.isPresent(
            "org.springframework.transaction.support.TransactionSynchronizationManager",
            Transactions.class.getClassLoader());

    /** The reactive transaction whose result this thread is passing on. */
    static final ThreadLocal<@Nullable Buffers> reactive = new ThreadLocal<>();

    private final BooleanSupplier aware;
    private volatile Predicate<Consumer<Buffers>> jta = use -> false;

    public Transactions(BooleanSupplier aware) {
        this.aware = () -> SPRING_TX_PRESENT && aware.getAsBoolean();
    }

    boolean isAware() {
        return aware.getAsBoolean();
    }

    /** Takes what joins a transaction that Spring has no part in, and tells whether there is one. */
    void findAlsoThrough(Predicate<Consumer<Buffers>> joiner) {
        jta = joiner;
    }

    /** Returns what this thread's Spring transaction means to the caches, if it has one that has yet to commit. */
    @Nullable
    Buffers current() {
        return isAware() ? TransactionSpan.current() : null;
    }

    /** Returns the reading of {@link System#nanoTime()} at which this thread's transaction began, or else that of now. */
    public long start() {
        Buffers known = current();
        return known != null ? known.beganAt : System.nanoTime();
    }

    /** Has a step told whether this thread's transaction has committed, and tells whether there is one. */
    public boolean afterCompletion(Consumer<Boolean> step) {
        return join(open -> open.whenEnded.add(step));
    }

    /** Does something in this thread's transaction of whatever kind, and tells whether there is one. */
    boolean join(Consumer<Buffers> use) {
        Buffers known = isAware() && reactive.get() != null ? reactive.get() : current();
        return known != null ? known.ifOpen(use) : isAware() && jta.test(use);
    }

    /** A cache manager that has to be told of the application's transaction managers. */
    public interface Owner {
        Transactions transactions();

        Scopes scopes();
    }
}
