package io.nearcache.internal.settings;

import com.hazelcast.config.NetworkConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The properties that decide which Hazelcast instance is started. At most one of the lists has elements. */
public record Topology(
        List<MemberAddress> addresses,
        List<MemberAddress> members,
        String clusterName,
        int port,
        Duration remoteTimeout) {

    public static Topology of(ConfiguredSettings settings) {
        NearCacheProperties.Hazelcast properties = settings.properties().hazelcast();
        if (!MemberAddress.isPort(properties.port())) {
            throw invalid(settings, "hazelcast.port is no port", "Write a number from 1 to 65535.", "hazelcast.port");
        }
        List<MemberAddress> addresses = parse(properties.addresses(), "hazelcast.addresses", settings);
        List<MemberAddress> members = parse(properties.members(), "hazelcast.members", settings);
        if (!addresses.isEmpty() && !members.isEmpty()) {
            throw invalid(
                    settings,
                    "hazelcast.addresses and hazelcast.members are both set",
                    "Keep addresses to be a client of a cluster, or members to be an embedded member of one.",
                    "hazelcast.addresses",
                    "hazelcast.members");
        }
        return new Topology(
                addresses,
                members,
                properties.clusterName(),
                properties.port(),
                settings.properties().remoteTimeout());
    }

    /** Returns the topology of a client of the members. */
    public Topology asClient() {
        return new Topology(members, List.of(), clusterName, port, remoteTimeout);
    }

    /** Returns where a client connects. Without a port, Hazelcast tries its default one and the two above it. */
    public List<String> clientAddresses() {
        return addresses.stream()
                .map(address -> address.port() == null && port != NetworkConfig.DEFAULT_PORT
                        ? new MemberAddress(address.host(), port)
                        : address)
                .map(MemberAddress::toString)
                .toList();
    }

    private static List<MemberAddress> parse(List<String> texts, String key, ConfiguredSettings settings) {
        List<MemberAddress> parsed = new ArrayList<>();
        for (String text : texts) {
            MemberAddress address = MemberAddress.parse(text);
            if (address == null) {
                throw invalid(
                        settings,
                        "'" + text + "' in " + key + " is no address",
                        "Write host, host:port or [IPv6 address]:port, with commas between addresses and no scheme.",
                        key);
            }
            parsed.add(address);
        }
        return parsed;
    }

    private static InvalidSettingException invalid(
            ConfiguredSettings settings, String problem, String action, String... keys) {
        List<Setting> blamed = settings.hazelcastSettings().stream()
                .filter(setting -> List.of(keys).contains(setting.key()))
                .toList();
        return InvalidSettingException.about(blamed, problem, action);
    }
}
