package io.nearcache.outage;

import static io.nearcache.outage.Application.eventually;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.config.ClientConnectionStrategyConfig.ReconnectMode;
import com.hazelcast.config.Config;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.impl.HazelcastInstanceProxy;
import com.hazelcast.instance.impl.Node;
import io.nearcache.NearCacheManagerSettings;
import io.nearcache.testing.ProxiedClients;
import io.nearcache.testing.TestHazelcast;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Members in this process, which a test can kill and split, and the applications that use them. */
final class TestCluster implements AutoCloseable {

    private final String name = TestHazelcast.uniqueName();
    private final Consumer<Config> memberSettings;
    private final List<HazelcastInstance> members = new CopyOnWriteArrayList<>();
    private final List<Application> applications = new ArrayList<>();
    private final List<HazelcastInstance> clients = new ArrayList<>();
    private final List<Network> networks = new ArrayList<>();

    private Consumer<ClientConfig> clientSettings = config -> {};

    TestCluster() {
        this(config -> {});
    }

    TestCluster(Consumer<Config> memberSettings) {
        this.memberSettings = memberSettings;
    }

    /** Adds members, and waits until every partition has its backups. */
    TestCluster addMembers(int count) {
        for (int i = 0; i < count; i++) {
            Config config = TestHazelcast.memberConfig(name)
                    .setProperty("hazelcast.wait.seconds.before.join", "0")
                    .setProperty("hazelcast.partition.count", "23");
            config.getNetworkConfig()
                    .getJoin()
                    .getTcpIpConfig()
                    .setEnabled(true)
                    .setMembers(addresses(member -> true));
            memberSettings.accept(config);
            members.add(Hazelcast.newHazelcastInstance(config));
        }
        awaitWhole();
        return this;
    }

    /** Makes later clients block their callers while they reconnect, as Hazelcast's do unless told otherwise. */
    TestCluster withBlockingClients() {
        return withClients(config -> config.getConnectionStrategyConfig().setReconnectMode(ReconnectMode.ON));
    }

    TestCluster withClients(Consumer<ClientConfig> settings) {
        clientSettings = settings;
        return this;
    }

    HazelcastInstance member(int index) {
        return members.get(index);
    }

    HazelcastInstance hazelcastClient(int index) {
        return clients.get(index);
    }

    HazelcastInstance logOwner() {
        var owner = member(0)
                .getPartitionService()
                .getPartition("nearcache." + Application.PREFIX)
                .getOwner();
        return members.stream()
                .filter(member -> member.getCluster().getLocalMember().equals(owner))
                .findFirst()
                .orElseThrow();
    }

    /** Ends a member with no chance to hand over its data. */
    void kill(HazelcastInstance member) {
        String address = TestHazelcast.addressOf(member);
        members.remove(member);
        networks.forEach(network -> network.forget(address));
        member.getLifecycleService().terminate();
    }

    void killAll() {
        members.forEach(this::kill);
    }

    /** Has a member and the others drop their connections, and each side go on as a cluster of its own. */
    void splitOff(HazelcastInstance minority) {
        for (HazelcastInstance other : members) {
            if (other != minority) {
                drop(other, minority);
                drop(minority, other);
            }
        }
        eventually().until(() -> members.stream()
                .allMatch(member -> isSettled(member, member == minority ? 1 : members.size() - 1)));
    }

    /** Has the member look for the others now, which it does by itself every few minutes. */
    void rejoin(HazelcastInstance minority) {
        node(minority).getJoiner().searchForOtherClusters();
        awaitWhole();
    }

    /** Starts an application that is a client behind proxies of its own, and waits until it uses the cluster. */
    Application client(Consumer<NearCacheManagerSettings.Builder> settings) {
        return startClient(settings, member -> true).awaitConnected();
    }

    /** Starts such an application that can reach only some members, and does not wait. */
    Application startClient(
            Consumer<NearCacheManagerSettings.Builder> settings, Predicate<HazelcastInstance> reachable) {
        Network network = new Network();
        networks.add(network);
        ClientConfig config =
                ProxiedClients.config(name, () -> network.routesTo(addresses(member -> true), addresses(reachable)));
        clientSettings.accept(config);
        HazelcastInstance client = HazelcastClient.newHazelcastClient(config);
        clients.add(client);
        return track(new Application(client, network, settings));
    }

    /** Starts an application in a member, and waits until it uses the cluster. */
    Application embedded(HazelcastInstance member, Consumer<NearCacheManagerSettings.Builder> settings) {
        return startEmbedded(member, settings).awaitConnected();
    }

    Application startEmbedded(HazelcastInstance member, Consumer<NearCacheManagerSettings.Builder> settings) {
        return track(new Application(member, new Network(), settings));
    }

    @Override
    public void close() {
        networks.forEach(Network::restore);
        applications.forEach(Application::close);
        clients.forEach(HazelcastInstance::shutdown);
        killAll();
        networks.forEach(Network::close);
    }

    private Application track(Application application) {
        applications.add(application);
        return application;
    }

    private void awaitWhole() {
        eventually().ignoreExceptions().until(() -> members.stream()
                .allMatch(member -> isSettled(member, members.size())));
    }

    private static boolean isSettled(HazelcastInstance member, int clusterSize) {
        return member.getCluster().getMembers().size() == clusterSize
                && member.getPartitionService().isClusterSafe();
    }

    private List<String> addresses(Predicate<HazelcastInstance> which) {
        return members.stream().filter(which).map(TestHazelcast::addressOf).toList();
    }

    private static void drop(HazelcastInstance member, HazelcastInstance peer) {
        var cluster = node(member).getClusterService();
        var known = cluster.getMember(peer.getCluster().getLocalMember().getUuid());
        if (known != null) {
            cluster.suspectMember(known, "split by a test", true);
        }
    }

    private static Node node(HazelcastInstance member) {
        return ((HazelcastInstanceProxy) member).getOriginal().node;
    }
}
