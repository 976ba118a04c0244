package io.nearcache.internal.remote;

import com.hazelcast.client.impl.clientside.HazelcastClientProxy;
import com.hazelcast.client.impl.spi.impl.ClientServiceNotFoundException;
import com.hazelcast.core.DistributedObject;
import com.hazelcast.core.DistributedObjectEvent;
import com.hazelcast.core.DistributedObjectListener;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.LifecycleEvent;
import com.hazelcast.map.IMap;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.internal.codec.key.Key;
import io.nearcache.internal.concurrent.Deadline;
import io.nearcache.internal.concurrent.Threads;
import io.nearcache.internal.remote.link.CallRunner;
import io.nearcache.internal.remote.link.InstanceWatch;
import io.nearcache.internal.remote.link.InterruptingRunner;
import io.nearcache.internal.remote.link.Link;
import io.nearcache.internal.remote.link.Opening;
import io.nearcache.internal.remote.link.PooledRunner;
import io.nearcache.internal.remote.link.Proxies;
import io.nearcache.internal.remote.link.UnavailableException;
import io.nearcache.internal.remote.log.InvalidationLog;
import io.nearcache.internal.remote.map.MapHints;
import io.nearcache.internal.remote.map.RemoteMap;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** The part of a Hazelcast cluster that belongs to one application prefix. */
public final class Cluster implements AutoCloseable {

    private static final Log logger = LogFactory.getLog(Cluster.class);
    private static final int MAX_CALL_THREADS = 64;

    private final HazelcastInstance hazelcast;
    private final String prefix;
    private final Executor calls;
    private final Link link;
    private final InvalidationLog log;
    private final ServerCheck serverCheck;
    private final Opening<UUID> destructionListener;
    private final InstanceWatch watch;
    private final Map<String, RemoteMap> maps = new ConcurrentHashMap<>();

    private volatile boolean member;
    private volatile boolean merging;
    private volatile Set<String> mapsLastSeen = Set.of();

    public Cluster(HazelcastInstance hazelcast, NearCacheManagerSettings settings, Threads threads) {
        this.hazelcast = hazelcast;
        this.prefix = settings.appPrefix();
        this.calls = threads.pool("call", MAX_CALL_THREADS);
        CallRunner pooled = new PooledRunner(calls);
        this.member = isMember(hazelcast);
        this.link = new Link(
                member
                        ? pooled
                        : new ClientUntilMember(new InterruptingRunner(threads, settings.remoteTimeout()), pooled),
                settings.remoteTimeout());
        this.log = new InvalidationLog(hazelcast, Names.log(prefix), link, calls);
        this.serverCheck = new ServerCheck(hazelcast, prefix, link, calls, this::isMember);
        this.destructionListener = new Opening<>(
                link,
                calls,
                () -> hazelcast.addDistributedObjectListener(new DestructionListener()),
                hazelcast::removeDistributedObjectListener);
        this.watch = new InstanceWatch(hazelcast, link, threads, this::stateChanged, this::instanceReplaced);
    }

    public Link link() {
        return link;
    }

    public InvalidationLog log() {
        return log;
    }

    /** Returns the map of a cache. It makes no remote call. */
    public RemoteMap map(String cache) {
        return maps.computeIfAbsent(
                Names.map(prefix, cache), name -> new RemoteMap(hazelcast, name, link, calls, member));
    }

    /** Returns the map of a cache that this instance does not use, and so need not hear from. */
    public RemoteMap unwatchedMap(String cache) {
        RemoteMap map = new RemoteMap(hazelcast, Names.map(prefix, cache), link, calls, member);
        map.passEventsTo(MapHints.NONE);
        return map;
    }

    /** Passes the events of a cache's map on. This must come before the first call on the map. */
    public void watch(String cache, MapHints hints) {
        RemoteMap map = map(cache);
        map.passEventsTo(hints);
        if (link.isUp()) {
            map.open();
        }
    }

    /** Registers, in the background, the listeners that are missing, and checks the members' settings. */
    @SuppressWarnings("FutureReturnValueIgnored") // A failed attempt is made again by the next call.
    public void listen() {
        if (link.isUp()) {
            destructionListener.begin();
            serverCheck.begin();
            maps.values().forEach(RemoteMap::open);
        }
    }

    /** Returns the caches that any instance has made, or those that were last seen if the cluster does not answer. */
    public Set<String> caches() {
        try {
            link.call(link.deadline(), this::allMapNames, null);
        } catch (UnavailableException e) {
            logger.debug("The cluster's caches could not be listed", e);
        }
        return cachesLastSeen();
    }

    public Set<String> cachesLastSeen() {
        return mapsLastSeen.stream()
                .map(map -> Names.cacheOf(prefix, map))
                .flatMap(Optional::stream)
                .collect(Collectors.toSet());
    }

    /** Returns, for each of some caches, the prefixes under which it has entries. */
    public Map<String, List<String>> prefixesThatFill(Set<String> caches) {
        return Objects.requireNonNull(link.call(
                Deadline.in(RemoteMap.CLEAR_TIME),
                () -> {
                    Map<String, List<String>> prefixes = new HashMap<>();
                    for (IMap<?, ?> map : allMaps()) {
                        caches.forEach(cache -> Names.prefixOf(map.getName(), cache)
                                .filter(other -> !map.isEmpty())
                                .ifPresent(other -> prefixes.computeIfAbsent(cache, unused -> new ArrayList<>())
                                        .add(other)));
                    }
                    return prefixes;
                },
                null));
    }

    /** Clears all maps of the prefix, also those of caches that this instance has never used. */
    public void clearAllMaps() {
        link.callEvenIfDown(Deadline.in(RemoteMap.CLEAR_TIME), () -> {
            allMapNames().forEach(name -> Proxies.map(hazelcast, name).clear());
            return null;
        });
    }

    /** Tells whether this member is between the two sides of a healing split brain. */
    public boolean isMerging() {
        return merging;
    }

    public boolean isMember() {
        return member;
    }

    /** Tells whether this instance is the member that holds a key. */
    public boolean owns(Key key) {
        try {
            var owner = member
                    ? hazelcast.getPartitionService().getPartition(key.bytes()).getOwner()
                    : null;
            return owner != null && owner.localMember();
        } catch (IllegalStateException shutDown) {
            return false;
        }
    }

    /** Returns the members last seen. One that restarts, or merges into another cluster, comes back as another. */
    public Set<?> members() {
        try {
            return hazelcast.getCluster().getMembers();
        } catch (IllegalStateException shutDown) {
            return Set.of();
        }
    }

    public @Nullable String name() {
        try {
            if (hazelcast instanceof HazelcastClientProxy client) {
                return client.getClientConfig().getClusterName();
            }
            return member ? hazelcast.getConfig().getClusterName() : null;
        } catch (IllegalStateException shutDown) {
            return null;
        }
    }

    /** Takes our listeners off the Hazelcast instance, which may live on. */
    @Override
    public void close() {
        List<CompletableFuture<?>> closings = new ArrayList<>();
        closings.add(destructionListener.reset());
        maps.values().forEach(map -> closings.add(map.close()));
        link.deadline().await(CompletableFuture.allOf(closings.toArray(CompletableFuture<?>[]::new)));
        watch.close();
    }

    private Set<String> allMapNames() {
        String start = Names.log(prefix) + ".";
        Set<String> names = new HashSet<>(maps.keySet());
        allMaps().stream()
                .map(IMap::getName)
                .filter(name -> name.startsWith(start))
                .forEach(names::add);
        mapsLastSeen = names;
        return names;
    }

    private List<IMap<?, ?>> allMaps() {
        List<IMap<?, ?>> all = new ArrayList<>();
        try {
            for (DistributedObject object : Proxies.all(hazelcast)) {
                if (object instanceof IMap<?, ?> map) {
                    all.add(map);
                }
            }
        } catch (ClientServiceNotFoundException e) {
            // Such as a JCache cache, without that API here. The instances that use the other maps clear those.
            logger.debug("The cluster holds a kind of object that this client cannot list", e);
        }
        return all;
    }

    private void stateChanged(LifecycleEvent event) {
        switch (event.getState()) {
            case CLIENT_DISCONNECTED -> link.goDown("the client has lost its connection");
            case MERGING -> {
                merging = true;
                link.goDown("this member is merging after a split brain");
            }
            case MERGED, MERGE_FAILED -> {
                // What was checked during the merge does not count.
                link.pause("this member has merged after a split brain");
                merging = false;
            }
            default -> {}
        }
    }

    private void instanceReplaced() {
        member = isMember(hazelcast);
        merging = false;
        link.instanceReplaced();
    }

    private static boolean isMember(HazelcastInstance hazelcast) {
        try {
            return hazelcast.getCluster().getLocalMember() != null;
        } catch (UnsupportedOperationException client) {
            return false;
        }
    }

    /** A client that stands in for a member is replaced by that member. */
    private final class ClientUntilMember implements CallRunner {

        private final CallRunner ofClient;
        private final CallRunner ofMember;

        ClientUntilMember(CallRunner ofClient, CallRunner ofMember) {
            this.ofClient = ofClient;
            this.ofMember = ofMember;
        }

        @Override
        public <T> @Nullable T run(Callable<@Nullable T> call, Deadline deadline) throws Exception {
            return (member ? ofMember : ofClient).run(call, deadline);
        }

        @Override
        public <T> @Nullable T send(Callable<@Nullable T> call, Deadline deadline) throws Exception {
            return (member ? ofMember : ofClient).send(call, deadline);
        }
    }

    private final class DestructionListener implements DistributedObjectListener {

        @Override
        public void distributedObjectCreated(DistributedObjectEvent event) {}

        @Override
        public void distributedObjectDestroyed(DistributedObjectEvent event) {
            RemoteMap map = maps.get(String.valueOf(event.getObjectName()));
            if (map != null) {
                map.destroyed();
            }
        }
    }
}
