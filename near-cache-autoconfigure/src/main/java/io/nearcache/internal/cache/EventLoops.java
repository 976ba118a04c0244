package io.nearcache.internal.cache;

import org.springframework.util.ClassUtils;
import reactor.core.scheduler.Schedulers;

/** Knows the threads that must never wait: those that Reactor marks so, such as WebFlux's event loops. */
final class EventLoops {

    private static final boolean REACTOR_PRESENT =
            ClassUtils.isPresent("reactor.core.scheduler.Schedulers", EventLoops.class.getClassLoader());

    private EventLoops() {}

    static boolean isCurrentThread() {
        return REACTOR_PRESENT && Schedulers.isInNonBlockingThread();
    }
}
