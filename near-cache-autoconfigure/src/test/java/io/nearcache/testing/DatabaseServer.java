package io.nearcache.testing;

import static io.nearcache.testing.Background.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** An H2 server in a process of its own, which several processes can share. */
public final class DatabaseServer implements AutoCloseable {

    private final ChildJvm server;
    private final String url;

    public DatabaseServer(Path directory) throws IOException {
        Path log = directory.resolve("h2.log");
        server = ChildJvm.start(
                log,
                List.of(
                        "-Dh2.bindAddress=127.0.0.1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        "org.h2.tools.Server",
                        "-tcp",
                        "-tcpPort",
                        "0",
                        "-ifNotExists"));
        eventually(() -> assertThat(log).content().contains("connections)"));
        url = "jdbc:h2:tcp://127.0.0.1:" + Files.readString(log).replaceFirst("(?s).*tcp://[^:]*:(\\d+).*", "$1")
                + "/mem:shop;DB_CLOSE_DELAY=-1";
    }

    public String url() {
        return url;
    }

    @Override
    public void close() {
        server.close();
    }
}
