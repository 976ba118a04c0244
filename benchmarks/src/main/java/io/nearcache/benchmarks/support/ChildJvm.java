package io.nearcache.benchmarks.support;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** A server in a JVM and a temporary folder of its own, neither of which outlives the benchmarks. */
public final class ChildJvm implements AutoCloseable {

    public static final String JAVA =
            Path.of(System.getProperty("java.home"), "bin", "java").toString();

    private static final String LOG = "output.log";

    private final Path directory;
    private final Process process;
    private final Thread shutdownHook = new Thread(this::kill);

    /** Starts {@code java} with these arguments, in a folder that holds the given texts under their paths. */
    public ChildJvm(List<String> arguments, Map<String, String> files) {
        List<String> command = new ArrayList<>(List.of(JAVA));
        command.addAll(arguments);
        try {
            directory = Files.createTempDirectory("benchmark");
            for (Map.Entry<String, String> file : files.entrySet()) {
                Path path = directory.resolve(file.getKey());
                Files.createDirectories(path.getParent());
                Files.writeString(path, file.getValue());
            }
            process = new ProcessBuilder(command)
                    .directory(directory.toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(directory.resolve(LOG).toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Runtime.getRuntime().addShutdownHook(shutdownHook);
    }

    /** Returns the class path of this JVM, in a form that holds in any folder. */
    public static String classPath() {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .map(entry -> Path.of(entry).toAbsolutePath().toString())
                .collect(Collectors.joining(File.pathSeparator));
    }

    /** Waits for the number that the server writes to this file. */
    public int awaitPortIn(String file) {
        return awaitNumber(file, Pattern.compile("(\\d+)"));
    }

    /** Waits for the port that Spring Boot logs. */
    public int awaitTomcatPort() {
        return awaitNumber(LOG, Pattern.compile("Tomcat started on port (\\d+) "));
    }

    private int awaitNumber(String file, Pattern pattern) {
        Waits.until("a server's start", () -> {
            if (!process.isAlive()) {
                throw new IllegalStateException("The server ended:\n" + read(LOG));
            }
            Waits.pause(Duration.ofMillis(50));
            return pattern.matcher(read(file)).find();
        });
        Matcher found = pattern.matcher(read(file));
        return Integer.parseInt(found.results().findFirst().orElseThrow().group(1));
    }

    private String read(String file) {
        Path path = directory.resolve(file);
        try {
            return Files.exists(path) ? new String(Files.readAllBytes(path), StandardCharsets.UTF_8) : "";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Returns the CPU time of all its threads so far. */
    public Duration cpuTime() {
        return process.info().totalCpuDuration().orElseThrow();
    }

    @Override
    public void close() {
        kill();
        Runtime.getRuntime().removeShutdownHook(shutdownHook);
    }

    private void kill() {
        process.destroyForcibly().onExit().join();
        FileSystemUtils.deleteRecursively(directory.toFile());
    }
}
