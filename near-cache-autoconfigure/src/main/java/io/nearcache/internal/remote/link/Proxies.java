package io.nearcache.internal.remote.link;

import com.hazelcast.client.HazelcastClientNotActiveException;
import com.hazelcast.client.impl.clientside.HazelcastClientInstanceImpl;
import com.hazelcast.client.impl.clientside.LifecycleServiceImpl;
import com.hazelcast.core.DistributedObject;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.LifecycleService;
import com.hazelcast.map.IMap;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.internal.concurrent.Deadline;
import java.lang.reflect.Field;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Gets Hazelcast's proxies. A client that shuts down waits for each one that is being created, and if that fails, gives up
 * with its threads still running. So a shutdown first breaks off those of ours.
 */
public final class Proxies {

    private static final Log logger = LogFactory.getLog(Proxies.class);
    private static final Duration TIME_TO_BREAK_OFF = Duration.ofSeconds(10);

    // One for each client, since managers that share it wait for each other's proxies. Guarded by the class.
    private static final Map<LifecycleService, Creators> creatorsByClient = new WeakHashMap<>();

    private Proxies() {}

    public static IMap<Object, Object> map(HazelcastInstance hazelcast, String name) {
        return get(hazelcast, () -> hazelcast.getMap(name));
    }

    public static Ringbuffer<Object> ringbuffer(HazelcastInstance hazelcast, String name) {
        return get(hazelcast, () -> hazelcast.getRingbuffer(name));
    }

    public static Collection<DistributedObject> all(HazelcastInstance hazelcast) {
        return get(hazelcast, hazelcast::getDistributedObjects);
    }

    private static <T> T get(HazelcastInstance hazelcast, Supplier<T> call) {
        LifecycleService lifecycle = hazelcast.getLifecycleService();
        Creators creators = creatorsOf(lifecycle);
        if (creators == null) {
            return call.get();
        }
        creators.enter();
        try {
            // A shutdown that began before this thread entered has not seen it.
            if (!lifecycle.isRunning()) {
                throw new HazelcastClientNotActiveException();
            }
            return call.get();
        } finally {
            creators.leave();
        }
    }

    /** Returns {@code null} unless this is a client's, and its classes are as we know them. */
    private static synchronized @Nullable Creators creatorsOf(LifecycleService lifecycle) {
        try {
            if (lifecycle instanceof LifecycleServiceImpl && !creatorsByClient.containsKey(lifecycle)) {
                // This finds the client behind any wrapper. A lifecycle listener would be called too late.
                Field client = LifecycleServiceImpl.class.getDeclaredField("client");
                client.setAccessible(true);
                Creators creators = new Creators();
                ((HazelcastClientInstanceImpl) client.get(lifecycle)).disposeOnClientShutdown(creators::breakOff);
                creatorsByClient.put(lifecycle, creators);
            }
        } catch (ReflectiveOperationException | LinkageError | RuntimeException otherVersion) {
            logger.debug("This version of Hazelcast is used through its API alone", otherVersion);
        }
        return creatorsByClient.get(lifecycle);
    }

    /** The threads that are getting a proxy from one client. The interrupt never outlasts the call. */
    private static final class Creators {

        private final CompletableFuture<@Nullable Void> brokenOff = new CompletableFuture<>();

        // Guarded by this.
        private final Set<Thread> inside = new HashSet<>();
        private final Set<Thread> interrupted = new HashSet<>();

        synchronized void enter() {
            inside.add(Thread.currentThread());
        }

        synchronized void leave() {
            inside.remove(Thread.currentThread());
            if (interrupted.remove(Thread.currentThread())) {
                Thread.interrupted();
                if (interrupted.isEmpty()) {
                    brokenOff.complete(null);
                }
            }
        }

        void breakOff() {
            synchronized (this) {
                if (inside.isEmpty()) {
                    return;
                }
                interrupted.addAll(inside);
                inside.forEach(Thread::interrupt);
            }
            Deadline.in(TIME_TO_BREAK_OFF).await(brokenOff);
        }
    }
}
