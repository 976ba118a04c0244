package io.nearcache.internal.engine;

import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultEventExecutorGroup;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.EventExecutorGroup;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;

class EventLoopsTests {

    @Test
    void aLoopThatServesChannelsMustNotWait() throws Exception {
        assertThat(isTakenForALoop(new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory())))
                .isTrue();
    }

    @Test
    void nettysExecutorForBlockingWorkMayWait() throws Exception {
        assertThat(isTakenForALoop(new DefaultEventExecutorGroup(1))).isFalse();
    }

    @Test
    void aPlainPoolWithNettysThreadFactoryMayWait() throws Exception {
        ExecutorService pool = Executors.newSingleThreadExecutor(new DefaultThreadFactory("workers"));
        try {
            assertThat(pool.submit(EventLoops::isCurrentThread).get(1, MINUTES)).isFalse();
        } finally {
            pool.shutdown();
        }
    }

    private static boolean isTakenForALoop(EventExecutorGroup group) throws Exception {
        try {
            return group.submit(EventLoops::isCurrentThread).get(1, MINUTES);
        } finally {
            group.shutdownGracefully(0, 1, SECONDS).await();
        }
    }
}
