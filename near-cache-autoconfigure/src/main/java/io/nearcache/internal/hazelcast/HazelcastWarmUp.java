package io.nearcache.internal.hazelcast;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.config.Config;
import com.hazelcast.internal.serialization.impl.DefaultSerializationServiceBuilder;

/** Does the part of an instance's start that is the same for every instance, and is mostly the loading of classes. */
public final class HazelcastWarmUp {

    private HazelcastWarmUp() {}

    /** It starts no thread, and opens no socket. */
    public static void run() {
        new Config();
        new ClientConfig();
        // A third of a start: this links a factory for each of Hazelcast's own thousand classes.
        new DefaultSerializationServiceBuilder().build().dispose();
    }
}
