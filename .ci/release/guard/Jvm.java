package guard;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A server in a JVM and a folder of its own, which ends when the guard does. */
final class Jvm {

    /** Where a server writes its port once it is ready. Hazelcast chooses the folder. */
    static final Path PORT_FILE = Path.of("ports", "server");

    private final Path folder;
    private final Process process;

    Jvm(String name, List<String> arguments) throws IOException {
        folder = Path.of(name);
        Files.createDirectories(folder.resolve(PORT_FILE).getParent());
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        command.addAll(arguments);
        process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(Path.of(name + ".log").toFile())
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(this::kill));
    }

    /** Starts a member whose class path holds the release's Hazelcast jar and nothing else. */
    static Jvm stockMember() throws IOException {
        return new Jvm(
                "member",
                List.of(
                        "-Dhazelcast.config=" + System.getProperty("member.config"),
                        "-Dprint.port=" + PORT_FILE.getFileName(),
                        "-cp",
                        System.getProperty("member.jar"),
                        "com.hazelcast.core.server.HazelcastMemberStarter"));
    }

    /** Waits until the server is ready, and returns its host and port. */
    String awaitAddress() {
        Expect.within(Duration.ofMinutes(3), folder + " is ready", true, () -> {
            Expect.equal(folder + " is running", true, process.isAlive());
            return port().endsWith("\n");
        });
        return "127.0.0.1:" + port().strip();
    }

    void shutDown() {
        process.destroy();
        Expect.soon(folder + " is running after its shutdown", false, process::isAlive);
    }

    void kill() {
        process.destroyForcibly().onExit().join();
    }

    private String port() {
        try {
            Path file = folder.resolve(PORT_FILE);
            return Files.exists(file) ? Files.readString(file) : "";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
