package io.nearcache.contract;

import static io.nearcache.testing.TestHazelcast.uniqueName;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.nearcache.NearCacheSettings;
import io.nearcache.testing.Managers;
import io.nearcache.testing.TestHazelcast;
import java.util.List;
import java.util.function.Consumer;

/** Two application instances with one database, on the Hazelcast instances that it is given and then owns. */
final class Deployment implements AutoCloseable {

    final Database database = new Database();
    final Instance first;
    final Instance second;

    private final Managers managers = new Managers();
    private final List<HazelcastInstance> hazelcasts;

    Deployment(HazelcastInstance one, HazelcastInstance other) {
        this.hazelcasts = List.of(one, other);
        this.first = new Instance(managers.manager(one), database);
        this.second = new Instance(managers.manager(other), database);
    }

    static Deployment ofClients(String clusterName, String address) {
        return new Deployment(client(clusterName, address), client(clusterName, address));
    }

    /** Gives both instances a new, empty cache. */
    void reset(Consumer<NearCacheSettings.Builder> settings) {
        String name = uniqueName();
        first.use(name, settings);
        second.use(name, settings);
    }

    void settle() {
        managers.settle();
    }

    @Override
    public void close() {
        first.close();
        second.close();
        managers.close();
        hazelcasts.forEach(hazelcast -> hazelcast.getLifecycleService().terminate());
    }

    private static HazelcastInstance client(String clusterName, String address) {
        return HazelcastClient.newHazelcastClient(TestHazelcast.clientConfig(clusterName, address));
    }
}
