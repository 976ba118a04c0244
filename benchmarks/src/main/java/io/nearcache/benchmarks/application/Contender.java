package io.nearcache.benchmarks.application;

import io.nearcache.benchmarks.support.Member;
import java.util.List;
import java.util.Map;

/** The caches that the sample is run with. Each has room for every product, and is chosen by properties alone. */
enum Contender {
    NONE("none", "no cache"),
    CAFFEINE("caffeine", "Caffeine alone"),
    HAZELCAST("hazelcast", "Hazelcast's near cache"),
    NEAR_CACHE("near-cache", "Near Cache"),
    STRICT("strict", "Near Cache, strict"),
    TRACKED("tracked", "Near Cache, no evicts");

    private static final String CLIENT_FILE = "client.yaml";
    private static final String CLIENT = """
            hazelcast-client:
              cluster-name: %s
              network:
                cluster-members: ['%s']
                auto-detection:
                  enabled: false
              near-cache:
                products:
                  invalidate-on-change: true
            """;

    final String id;
    final String label;

    Contender(String id, String label) {
        this.id = id;
        this.label = label;
    }

    boolean usesCluster() {
        return this != NONE && this != CAFFEINE;
    }

    List<String> arguments(String member) {
        return switch (this) {
            case NONE -> List.of("--spring.cache.type=none");
            case CAFFEINE ->
                List.of(
                        "--spring.cache.type=caffeine",
                        "--spring.cache.caffeine.spec=maximumSize=" + Traffic.PRODUCTS + ",expireAfterWrite=10m");
            case HAZELCAST -> List.of("--spring.cache.type=hazelcast", "--spring.hazelcast.config=file:" + CLIENT_FILE);
            case NEAR_CACHE, TRACKED -> nearCache(member, "bounded");
            case STRICT -> nearCache(member, "strict");
        };
    }

    /** Returns what gives the sample its evicts, in place of tracking. */
    List<String> evicts() {
        return this == TRACKED
                ? List.of()
                : List.of("--nearcache.jdbc.enabled=false", "--spring.main.sources=" + Evicts.class.getName());
    }

    /** Returns the files that its arguments name. */
    Map<String, String> files(String member) {
        return this == HAZELCAST ? Map.of(CLIENT_FILE, CLIENT.formatted(Member.CLUSTER, member)) : Map.of();
    }

    private List<String> nearCache(String member, String consistency) {
        return List.of(
                "--nearcache.hazelcast.addresses=" + member,
                "--nearcache.hazelcast.cluster-name=" + Member.CLUSTER,
                "--nearcache.app-prefix=" + id,
                "--nearcache.caches.products.consistency=" + consistency);
    }
}
