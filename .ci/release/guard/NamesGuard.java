package guard;

import guard.GuardApplication.Operation;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Checks that HEAD still has every property, meter, endpoint field and health field that the release shows. */
final class NamesGuard {

    private static final String CACHE = "names";
    private static final String DEFAULTS = "nearcache.defaults.";

    private NamesGuard() {}

    public static void main(String[] arguments) throws IOException {
        Jvm member = Jvm.stockMember();
        // An unknown or unreadable property stops the start, so starting is the check that each one still binds.
        Map<String, String> properties = propertiesOf(Build.RELEASE);
        RunningApplication release =
                new RunningApplication("release", Build.RELEASE, member.awaitAddress(), properties);
        RunningApplication head = new RunningApplication("head", Build.HEAD, member.awaitAddress(), properties);
        release.awaitReady();
        head.awaitReady();
        compare("properties", properties.keySet(), propertiesOf(Build.HEAD).keySet());

        // Some fields show only after a read, or once a write has arrived.
        Call call = new Call(CACHE, SampleKey.STRING);
        release.call(Operation.LOAD, call);
        head.call(Operation.LOAD, call);
        release.writeAndTell(head, Operation.EVICT, call);
        head.writeAndTell(release, Operation.EVICT, call);
        compare("meters, tags and units", meters(release), meters(head));
        compare("endpoint fields", endpointFields(release), endpointFields(head));
        compare("health fields", healthFields(release), healthFields(head));

        member.kill();
        release.awaitHealth("DEGRADED");
        head.awaitHealth("DEGRADED");
        compare("fields in an outage", outageFields(release), outageFields(head));
    }

    private static void compare(String kind, Set<String> released, Set<String> current) {
        Expect.equal("the release shows " + kind, true, !released.isEmpty());
        Set<String> lost = new TreeSet<>(released);
        lost.removeAll(current);
        Expect.equal("the " + kind + " that HEAD has lost", Set.of(), lost);
        System.out.println("passed: HEAD has the release's " + released.size() + " " + kind);
    }

    /** Returns each property in a build's metadata with a value for it. Those of a cache are also set for a named one. */
    private static Map<String, String> propertiesOf(Build build) throws IOException {
        Map<String, String> properties = new TreeMap<>();
        for (JsonNode property : metadataOf(build).required("properties")) {
            String name = property.required("name").asString();
            if (!property.path("type").asString().startsWith("java.util.Map")) {
                properties.put(name, valueFor(property));
                properties.put(name.replace(DEFAULTS, "nearcache.caches." + CACHE + "."), valueFor(property));
            }
        }
        return properties;
    }

    private static String valueFor(JsonNode property) {
        JsonNode value = property.path("defaultValue");
        if (value.isValueNode()) {
            return value.asString();
        }
        return switch (property.path("type").asString()) {
            case "java.lang.String" -> "guard";
            case "java.time.Duration" -> "1h";
            default -> "";
        };
    }

    private static JsonNode metadataOf(Build build) throws IOException {
        try (DirectoryStream<Path> jars = Files.newDirectoryStream(build.jars(), "near-cache-autoconfigure-*.jar");
                FileSystem jar = FileSystems.newFileSystem(jars.iterator().next())) {
            return new JsonMapper()
                    .readTree(Files.readString(jar.getPath("META-INF/spring-configuration-metadata.json")));
        }
    }

    private static Set<String> meters(RunningApplication application) {
        Set<String> found = new TreeSet<>();
        for (JsonNode listed : application.actuator("metrics").required("names")) {
            String name = listed.asString();
            if (name.startsWith("nearcache.") || name.startsWith("cache.")) {
                JsonNode meter = application.actuator("metrics/" + name);
                found.add(name + " in " + meter.path("baseUnit").asString("no unit"));
                for (JsonNode tag : meter.required("availableTags")) {
                    String key = tag.required("tag").asString();
                    tag.required("values").forEach(value -> found.add(name + " " + key + "=" + value.asString()));
                }
            }
        }
        return found;
    }

    private static Set<String> endpointFields(RunningApplication application) {
        String cache = "nearcache/" + CACHE;
        Set<String> found = fields("overview", application.actuator("nearcache"));
        found.addAll(fields("details", application.actuator(cache)));
        found.addAll(fields("unknown cache", application.actuator("nearcache/unknown")));
        found.addAll(fields("evict", application.actuator(cache, Map.of("action", "evict", "key", "7"))));
        for (String action : List.of("clear", "drop-near-copies", "unknown")) {
            found.addAll(fields(action, application.actuator(cache, Map.of("action", action))));
        }
        return found;
    }

    private static Set<String> healthFields(RunningApplication application) {
        return fields("health", application.actuator("health/nearCache"));
    }

    private static Set<String> outageFields(RunningApplication application) {
        Set<String> found = healthFields(application);
        found.addAll(fields("overview", application.actuator("nearcache")));
        return found;
    }

    /** Returns the path and JSON type of every field. */
    private static Set<String> fields(String path, JsonNode node) {
        Set<String> found = new TreeSet<>(Set.of(path + ": " + node.getNodeType()));
        node.properties().forEach(field -> found.addAll(fields(path + "/" + field.getKey(), field.getValue())));
        return found;
    }
}
