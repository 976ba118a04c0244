package io.nearcache.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.springframework.util.FileSystemUtils;

/** The {@link HttpApplication} on loopback, in a JVM of its own that ends if it runs out of heap. */
final class HttpServer implements AutoCloseable {

    private final Path directory = Files.createTempDirectory("benchmark-http");
    private final Process process;
    private final int port;

    HttpServer(String member, String mode, int heapMegabytes, String... properties) throws IOException {
        Path log = directory.resolve("server.log");
        Path portFile = directory.resolve("port");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + heapMegabytes + "m",
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                System.getProperty("java.class.path"),
                "-DPORTFILE=" + portFile,
                HttpApplication.class.getName(),
                "--member=" + member,
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--server.tomcat.max-keep-alive-requests=-1",
                "--nearcache.app-prefix=" + UUID.randomUUID(),
                "--nearcache.http.enabled=true",
                "--nearcache.http.paths=/cached/**",
                "--nearcache.http.mode=" + mode));
        command.addAll(List.of(properties));
        process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        Waits.until(
                "the server's start",
                () -> !process.isAlive() || portFile.toFile().length() > 0);
        if (!process.isAlive()) {
            throw new IllegalStateException("The server ended:\n" + Files.readString(log));
        }
        port = Integer.parseInt(Files.readString(portFile).strip());
    }

    HttpConnection connect() {
        return new HttpConnection(port);
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        FileSystemUtils.deleteRecursively(directory.toFile());
    }
}
