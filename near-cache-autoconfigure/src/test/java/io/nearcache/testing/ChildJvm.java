package io.nearcache.testing;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A small JVM that a test can freeze and kill by its process id, and that does not outlive the test's own. */
public final class ChildJvm implements AutoCloseable {

    private static final String SHELL = "/bin/sh";

    private final Process process;
    private final Path output;
    private final Process watchdog;
    private final Thread shutdownHook;

    private ChildJvm(Process process, Path output) throws IOException {
        this.process = process;
        this.output = output;
        this.shutdownHook = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(shutdownHook);
        // No hook runs if this JVM is killed, but the shell's input then ends.
        this.watchdog = supportsSignals() ? shell("read line; kill -KILL " + process.pid()) : null;
    }

    /** Starts {@code java} with these arguments in the directory of the file that gets its output. */
    public static ChildJvm start(Path output, List<String> arguments) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
        command.addAll(arguments);
        try {
            Process process = new ProcessBuilder(command)
                    .directory(output.getParent().toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(output.toFile())
                    .start();
            return new ChildJvm(process, output);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Tells whether {@link #freeze} works on this system. */
    public static boolean supportsSignals() {
        return new File(SHELL).canExecute();
    }

    /** Throws, with the JVM's output, if it has ended. */
    public void checkAlive() throws IOException {
        if (!process.isAlive()) {
            throw new IllegalStateException(
                    "The JVM ended with status " + process.exitValue() + ":\n" + Files.readString(output));
        }
    }

    /** Stops all its threads, as a long pause of the collector or the host would. */
    public void freeze() {
        signal("STOP");
    }

    public void thaw() {
        signal("CONT");
    }

    /** Kills the JVM with no chance to shut down, and waits until it is gone. */
    @Override
    public void close() {
        if (watchdog != null) {
            watchdog.toHandle().destroyForcibly();
            watchdog.onExit().join();
        }
        process.destroyForcibly().onExit().join();
        Runtime.getRuntime().removeShutdownHook(shutdownHook);
    }

    private void signal(String name) {
        try {
            checkAlive();
            if (shell("kill -" + name + " " + process.pid()).onExit().join().exitValue() != 0) {
                throw new IllegalStateException("Could not send " + name + " to process " + process.pid());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Process shell(String script) throws IOException {
        return new ProcessBuilder(SHELL, "-c", script)
                .redirectErrorStream(true)
                .redirectOutput(Redirect.DISCARD)
                .start();
    }
}
