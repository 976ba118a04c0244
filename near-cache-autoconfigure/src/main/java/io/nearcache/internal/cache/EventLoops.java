package io.nearcache.internal.cache;

import io.netty.util.concurrent.FastThreadLocalThread;
import org.springframework.util.ClassUtils;
import reactor.core.scheduler.Schedulers;

/** Knows the threads that must never wait: those that Reactor or Netty marks so, such as WebFlux's event loops. */
final class EventLoops {

    static final boolean REACTOR_PRESENT =
            ClassUtils.isPresent("reactor.core.scheduler.Schedulers", EventLoops.class.getClassLoader());

    private EventLoops() {}

    static boolean isCurrentThread() {
        return (Thread.currentThread() instanceof FastThreadLocalThread netty && !netty.permitBlockingCalls())
                || (REACTOR_PRESENT && Schedulers.isInNonBlockingThread());
    }
}
