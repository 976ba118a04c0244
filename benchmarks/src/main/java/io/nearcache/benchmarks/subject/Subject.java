package io.nearcache.benchmarks.subject;

/** What is measured. Each is a column of the tables. */
public enum Subject {
    NEAR_CACHE("Near Cache"),
    /** Spring's {@code CaffeineCache}, bounded and with statistics. It shares nothing, so it is the limit. */
    CAFFEINE("Caffeine"),
    /** hazelcast-spring with a near cache as it comes: BINARY format, and invalidations in batches. */
    HAZELCAST("Hazelcast"),
    /** The same in OBJECT format, on a client that is tuned as ours is, against a member that sends each invalidation at once. */
    HAZELCAST_TUNED("Hazelcast tuned"),
    /** BINARY format, with Compact serialization in place of Java's. */
    HAZELCAST_COMPACT("Hazelcast Compact"),
    /** As it comes, but with a read timeout, which gives its reads a deadline as ours have. */
    HAZELCAST_TIMEOUT("Hazelcast with timeout");

    private final String label;

    Subject(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    public Instance open(String memberAddress, Settings settings) {
        return switch (this) {
            case NEAR_CACHE -> new NearCacheInstance(memberAddress, settings);
            case CAFFEINE -> new CaffeineInstance(settings);
            default -> new HazelcastSpringInstance(this, memberAddress, settings);
        };
    }
}
