package io.nearcache.internal.hazelcast;

import com.hazelcast.client.impl.clientside.HazelcastClientInstanceImpl;
import com.hazelcast.client.impl.clientside.HazelcastClientProxy;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.BuildInfoProvider;
import com.hazelcast.instance.impl.HazelcastInstanceProxy;
import com.hazelcast.instance.impl.OutOfMemoryErrorDispatcher;
import com.hazelcast.version.Version;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** One life of a client or a member. */
final class StartedInstance {

    private final HazelcastInstance instance;
    private final Future<?> connection;
    private final @Nullable HeapGuard heapGuard;
    private final int errorsAtStart = OutOfMemoryErrorDispatcher.getOutOfMemoryErrorCount();

    private StartedInstance(HazelcastInstance instance, Future<?> connection, @Nullable HeapGuard heapGuard) {
        this.instance = instance;
        this.connection = connection;
        this.heapGuard = heapGuard;
    }

    static StartedInstance client(HazelcastInstance client, Future<?> connection) {
        return new StartedInstance(client, connection, null);
    }

    static StartedInstance member(HazelcastInstance member) {
        return new StartedInstance(member, CompletableFuture.completedFuture(null), new HeapGuard(member));
    }

    HazelcastInstance instance() {
        return instance;
    }

    /** Returns what completes when the instance has first reached its cluster. */
    Future<?> connection() {
        return connection;
    }

    /**
     * After an {@code OutOfMemoryError}, Hazelcast closes a client's connections and leaves it "running". A member is left
     * so too if its shutdown runs out of memory.
     */
    boolean hasStopped() {
        if (!instance.getLifecycleService().isRunning()) {
            return true;
        }
        if (instance instanceof HazelcastClientProxy proxy) {
            HazelcastClientInstanceImpl client = proxy.client;
            return client == null || !client.getConnectionManager().isAlive();
        }
        // A member also stops listening for a moment when it merges.
        return OutOfMemoryErrorDispatcher.getOutOfMemoryErrorCount() != errorsAtStart
                && !((HazelcastInstanceProxy) instance)
                        .getOriginal()
                        .node
                        .getServer()
                        .isLive();
    }

    /** Tells whether this client is connected to members that would refuse one of our version. */
    boolean seesOtherVersion() {
        HazelcastClientInstanceImpl client = ((HazelcastClientProxy) instance).client;
        Version ours = Version.of(BuildInfoProvider.getBuildInfo().getVersion());
        return client != null
                && !client.getConnectionManager().getActiveConnections().isEmpty()
                && client.getCluster().getMembers().stream()
                        .noneMatch(member -> member.getVersion().asVersion().equals(ours));
    }

    /** Stops in good order, so that a member hands its entries over. */
    void shutDown() {
        stopGuard();
        instance.shutdown();
    }

    /** Ends what is left of an instance that has stopped, and frees its name and port. */
    void terminate() {
        stopGuard();
        instance.getLifecycleService().terminate();
    }

    private void stopGuard() {
        if (heapGuard != null) {
            heapGuard.close();
        }
    }
}
