package io.nearcache.internal.engine;

import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.FastThreadLocalThread;
import io.netty.util.internal.ThreadExecutorMap;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import reactor.core.scheduler.Schedulers;

/** Knows the threads that must never wait: Netty's event loops, and those that Reactor marks so. */
public final class EventLoops {

    public static final boolean REACTOR_PRESENT =
            ClassUtils.isPresent("reactor.core.scheduler.Schedulers", EventLoops.class.getClassLoader());

    private static final @Nullable Class<?> NETTY_LOOP = findNettyLoop();

    private EventLoops() {}

    public static boolean isCurrentThread() {
        return (Thread.currentThread() instanceof FastThreadLocalThread netty && isLoop(netty))
                || (REACTOR_PRESENT && Schedulers.isInNonBlockingThread());
    }

    /** Returns the event loop of this thread. Reactor does not tell which of its own that is, so any will do. */
    public static Executor current() {
        EventExecutor netty = ThreadExecutorMap.currentExecutor();
        return netty != null ? netty : task -> Schedulers.parallel().schedule(task);
    }

    /** Netty's executors for blocking work, and any pool with its thread factory, have the same kind of thread. */
    private static boolean isLoop(FastThreadLocalThread current) {
        EventExecutor executor = ThreadExecutorMap.currentExecutor();
        return NETTY_LOOP != null && NETTY_LOOP.isInstance(executor) && !current.permitBlockingCalls();
    }

    private static @Nullable Class<?> findNettyLoop() {
        try {
            return Class.forName("io.netty.channel.EventLoop", false, EventLoops.class.getClassLoader());
        } catch (ClassNotFoundException noTransport) {
            return null;
        }
    }
}
