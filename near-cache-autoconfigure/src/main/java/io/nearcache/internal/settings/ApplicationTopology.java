package io.nearcache.internal.settings;

import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What the Hazelcast instance that the application configures is, in the terms of {@code nearcache.hazelcast.*}.
 *
 * @param seeds the addresses that a client connects to, or that a member joins
 * @param port the port that a member listens on, and that is assumed for a host without one
 */
public record ApplicationTopology(boolean client, String clusterName, List<String> seeds, int port) {

    /** Without a port, Hazelcast tries this many in a row. */
    private static final int PORTS_TRIED = 3;

    /** Throws if a property says something else. The source is where the application configures Hazelcast. */
    public void requireAgreement(ConfiguredSettings settings, String source) {
        Topology wanted = Topology.of(settings);
        List<Setting> contradicted = settings.hazelcastSettings().stream()
                .filter(setting -> !agreesOn(setting.key(), wanted))
                .toList();
        if (!contradicted.isEmpty()) {
            String properties = contradicted.stream()
                    .map(setting -> setting.target().propertyName())
                    .distinct()
                    .collect(Collectors.joining(" and "));
            throw InvalidSettingException.about(
                    contradicted,
                    properties + " cannot apply, because " + source + " makes the application " + describe(),
                    "To use that Hazelcast, remove " + properties + ", or set an empty value. To go by the properties,"
                            + " remove " + source + ".");
        }
    }

    private boolean agreesOn(String key, Topology wanted) {
        return switch (key) {
            case "hazelcast.addresses" -> wanted.addresses().isEmpty() || (client && meets(wanted.addresses(), wanted));
            case "hazelcast.members" -> wanted.members().isEmpty() || (!client && meets(wanted.members(), wanted));
            case "hazelcast.cluster-name" -> wanted.clusterName().equals(clusterName);
            default ->
                client
                        ? !wanted.addresses().isEmpty()
                                || parsedSeeds().stream().anyMatch(seed -> portsMeet(seed, null, wanted))
                        : wanted.port() == port;
        };
    }

    /** One member leads to all, so two lists with one address in common name the same cluster. */
    private boolean meets(List<MemberAddress> listed, Topology wanted) {
        return parsedSeeds().stream().anyMatch(seed -> listed.stream()
                .anyMatch(address -> seed.hasHostOf(address) && portsMeet(seed, address.port(), wanted)));
    }

    private boolean portsMeet(MemberAddress seed, @Nullable Integer listed, Topology wanted) {
        int first = Objects.requireNonNullElse(seed.port(), port);
        int other = Objects.requireNonNullElse(listed, wanted.port());
        return first <= other ? other - first < span(seed.port()) : first - other < span(listed);
    }

    private static int span(@Nullable Integer written) {
        return written == null ? PORTS_TRIED : 1;
    }

    /** A client with no address tries its own machine. */
    private List<MemberAddress> parsedSeeds() {
        return (client && seeds.isEmpty() ? List.of("127.0.0.1") : seeds)
                .stream()
                        .map(seed -> {
                            MemberAddress address = MemberAddress.parse(seed.strip());
                            return address != null ? address : new MemberAddress("[" + seed.strip() + "]", null);
                        })
                        .toList();
    }

    private String describe() {
        return (client ? "a client" : "an embedded member, on port " + port + ",") + " of cluster '" + clusterName + "'"
                + (seeds.isEmpty() ? " with no list of members" : " at " + String.join(", ", seeds));
    }
}
