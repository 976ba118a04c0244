package io.nearcache.internal.hazelcast;

import com.hazelcast.core.DistributedObjectEvent;
import com.hazelcast.core.DistributedObjectListener;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastInstanceNotActiveException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Keeps our maps on an embedded member under one {@link MapBudget}. That takes classes outside Hazelcast's API. Where they
 * are not as we know them, each map keeps the bound that {@link ServerSettings} gave it.
 */
final class HeapGuard implements AutoCloseable {

    private static final Log log = LogFactory.getLog(HeapGuard.class);

    private static final int HEAP_PERCENT_OF_ALL_MAPS = 25;

    private final HazelcastInstance member;
    private final long limitBytes;
    private final ScheduledExecutorService executor;
    private @Nullable MapBudget budget;

    HeapGuard(HazelcastInstance member) {
        this(member, Runtime.getRuntime().maxMemory() / 100 * HEAP_PERCENT_OF_ALL_MAPS);
    }

    HeapGuard(HazelcastInstance member, long limitBytes) {
        this.member = member;
        this.limitBytes = limitBytes;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("near-cache-heap-guard-");
        threads.setDaemon(true);
        this.executor = Executors.newSingleThreadScheduledExecutor(threads);
        member.addDistributedObjectListener(new DistributedObjectListener() {
            @Override
            public void distributedObjectCreated(DistributedObjectEvent event) {
                adoptMaps();
            }

            @Override
            public void distributedObjectDestroyed(DistributedObjectEvent event) {
                adoptMaps();
            }
        });
        // A merge after a split brain makes the maps anew, with no event.
        var unused = executor.scheduleWithFixedDelay(this::adoptMaps, 0, 1, TimeUnit.SECONDS);
    }

    private synchronized void adoptMaps() {
        if (executor.isShutdown()) {
            return;
        }
        try {
            if (budget == null) {
                budget = new MapBudget(member, limitBytes);
            }
            budget.adoptMaps();
        } catch (LinkageError | ClassCastException otherVersion) {
            close();
            log.warn(
                    "With this version of Hazelcast, Near Cache bounds the shared entries of each cache but not those of"
                            + " all together. Use the version that Spring Boot manages, or nearcache.hazelcast.addresses. Cause: "
                            + otherVersion);
        } catch (HazelcastInstanceNotActiveException stopped) {
            budget = null;
        } catch (RuntimeException | Error passing) {
            // Such as a full heap, which is when the next attempt matters most.
            log.debug("Could not put the maps under their budget", passing);
        }
    }

    @Override
    public void close() {
        executor.shutdownNow();
    }
}
