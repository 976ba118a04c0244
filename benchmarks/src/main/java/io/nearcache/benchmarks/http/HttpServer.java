package io.nearcache.benchmarks.http;

import io.nearcache.benchmarks.support.ChildJvm;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** The {@link HttpApplication} on loopback, in a JVM of its own that ends if it runs out of heap. */
final class HttpServer implements AutoCloseable {

    private final ChildJvm jvm;
    private final int port;

    HttpServer(String member, String mode, int heapMegabytes, String... properties) {
        List<String> arguments = new ArrayList<>(List.of(
                "-Xmx" + heapMegabytes + "m",
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                ChildJvm.classPath(),
                HttpApplication.class.getName(),
                "--member=" + member,
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--server.tomcat.max-keep-alive-requests=-1",
                "--nearcache.app-prefix=" + UUID.randomUUID(),
                "--nearcache.http.enabled=true",
                "--nearcache.http.paths=/cached/**",
                "--nearcache.http.mode=" + mode));
        arguments.addAll(List.of(properties));
        jvm = new ChildJvm(arguments, Map.of());
        port = jvm.awaitPortIn("port");
    }

    HttpConnection connect() {
        return new HttpConnection(port);
    }

    @Override
    public void close() {
        jvm.close();
    }
}
