package io.nearcache.internal.change;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/** The changes that this thread has made in a database and not yet committed. It must not be served what they will end. */
public final class Uncommitted {

    private static final ThreadLocal<List<Predicate<List<String>>>> OF_THREAD =
            ThreadLocal.withInitial(CopyOnWriteArrayList::new);

    /** Keeps the thread-local off the hit path while no thread has any. */
    private static final AtomicInteger open = new AtomicInteger();

    private Uncommitted() {}

    /**
     * Adds a transaction, and returns what any thread is to run at its end.
     *
     * @param endsAny tells whether its changes end any of the dependencies that have some names
     */
    public static Runnable add(Predicate<List<String>> endsAny) {
        List<Predicate<List<String>>> transactions = OF_THREAD.get();
        transactions.add(endsAny);
        open.incrementAndGet();
        return () -> open.addAndGet(transactions.remove(endsAny) ? -1 : 0);
    }

    public static boolean exist() {
        return open.get() > 0 && !OF_THREAD.get().isEmpty();
    }

    public static boolean endAny(List<String> names) {
        return exist() && OF_THREAD.get().stream().anyMatch(transaction -> transaction.test(names));
    }
}
