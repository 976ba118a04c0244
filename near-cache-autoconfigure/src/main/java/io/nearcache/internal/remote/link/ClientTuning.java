package io.nearcache.internal.remote.link;

import com.hazelcast.client.config.ClientConfig;

/** The settings that make a client's calls faster, for the client that Near Cache starts and for the benchmarks. */
public final class ClientTuning {

    private ClientTuning() {}

    public static ClientConfig apply(ClientConfig config) {
        // For this long after two calls have met, Hazelcast passes each request and each answer through one more
        // thread. A write and the follower's read of it meet all the time.
        return config.setProperty("hazelcast.client.concurrent.window.ms", "0");
    }
}
