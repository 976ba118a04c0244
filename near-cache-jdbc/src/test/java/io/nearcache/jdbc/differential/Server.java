package io.nearcache.jdbc.differential;

import static io.nearcache.testing.Background.eventually;
import static io.nearcache.testing.TestHazelcast.uniqueName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.nearcache.testing.Ports;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.util.FileSystemUtils;

/** A database server from this machine's own programs, on loopback and in a directory of its own. */
public final class Server implements AutoCloseable {

    private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");

    private final Path directory;
    private final Process process;
    private final String address;
    private final Thread shutdownHook;

    private Server(Path directory, List<String> command, String address) throws IOException {
        this.directory = directory;
        this.process = start(directory, command);
        this.address = address;
        this.shutdownHook = new Thread(this::stop);
        Runtime.getRuntime().addShutdownHook(shutdownHook);
    }

    /** Skips the test if there is none, unless {@code REQUIRE_POSTGRESQL} is set. */
    public static Server postgresql() throws IOException {
        Path initdb = find("initdb", System.getenv("REQUIRE_POSTGRESQL") != null);
        Path directory = newDirectory();
        int port = Ports.freePort();
        run(
                directory,
                List.of(
                        initdb.toString(),
                        "-D",
                        "data",
                        "-U",
                        "shop",
                        "-A",
                        "trust",
                        "-E",
                        "UTF8",
                        "--locale=C",
                        "--no-sync"));
        return new Server(
                        directory,
                        List.of(
                                initdb.resolveSibling("postgres").toString(),
                                "-D",
                                "data",
                                "-h",
                                "127.0.0.1",
                                "-p",
                                "" + port,
                                "-k",
                                "",
                                "-F",
                                "-c",
                                "jit=off",
                                "-c",
                                "dynamic_shared_memory_type=mmap"),
                        "jdbc:postgresql://127.0.0.1:" + port + "/%s?user=shop")
                .awaitStart("postgres");
    }

    /** Starts MariaDB or MySQL, whichever is {@code mysqld} here. It skips the test if there is none. */
    public static Server mysql() throws IOException {
        Path mysqld = find("mysqld", false);
        Path directory = newDirectory();
        int port = Ports.freePort();
        String data = "--datadir=" + directory.resolve("data");
        boolean maria = mysqld.toRealPath().endsWith("mariadbd");
        run(
                directory,
                maria
                        ? List.of(
                                find("mariadb-install-db", true).toString(),
                                "--no-defaults",
                                data,
                                "--auth-root-authentication-method=normal",
                                "--force")
                        : List.of(mysqld.toString(), "--no-defaults", data, "--initialize-insecure"));
        return new Server(
                        directory,
                        List.of(
                                mysqld.toString(),
                                "--no-defaults",
                                data,
                                "--bind-address=127.0.0.1",
                                "--port=" + port,
                                "--socket=" + directory.resolve("socket"),
                                "--loose-mysqlx=0",
                                "--skip-log-bin",
                                "--innodb-flush-log-at-trx-commit=0",
                                "--character-set-server=utf8mb4"),
                        "jdbc:mariadb://127.0.0.1:" + port + "/%s?user=root")
                .awaitStart("mysql");
    }

    /** Returns the URL of a new database. */
    public String newDatabase() {
        String name = uniqueName();
        boolean postgresql = address.contains("postgresql");
        JdbcTemplate server = new JdbcTemplate(new DriverManagerDataSource(
                address.formatted(postgresql ? "postgres" : "mysql?sessionVariables=foreign_key_checks=0&")
                        .replace("&?", "&")));
        if (!postgresql) {
            // The tables of one run would be namesakes of the next one's.
            server.queryForList("show databases where `database` regexp 't[0-9a-f]{12}$'", String.class)
                    .forEach(earlier -> server.execute("drop database " + earlier));
        }
        server.execute("create database " + name);
        return address.formatted(name);
    }

    @Override
    public void close() throws IOException {
        stop();
        Runtime.getRuntime().removeShutdownHook(shutdownHook);
        FileSystemUtils.deleteRecursively(directory);
    }

    /** Asked politely, PostgreSQL would wait for its clients. */
    private void stop() {
        List<ProcessHandle> children = process.descendants().toList();
        process.destroyForcibly().onExit().join();
        children.forEach(ProcessHandle::destroyForcibly);
    }

    private Server awaitStart(String database) {
        eventually(() -> assertThatCode(() ->
                        DriverManager.getConnection(address.formatted(database)).close())
                .doesNotThrowAnyException());
        return this;
    }

    private static Path find(String program, boolean required) {
        File[] versions = new File("/usr/lib/postgresql").listFiles();
        Optional<Path> found = Stream.concat(
                        Stream.of((System.getenv("PATH") + File.pathSeparator + "/usr/sbin").split(File.pathSeparator)),
                        Stream.ofNullable(versions).flatMap(Stream::of).map(version -> version + "/bin"))
                .map(directory -> Path.of(directory, program))
                .filter(Files::isExecutable)
                .findFirst();
        assumeTrue(required || found.isPresent(), program + " is not installed");
        return found.orElseThrow();
    }

    private static Path newDirectory() throws IOException {
        Path directory = Files.createTempDirectory("near-cache-database");
        if (IS_ROOT) {
            Files.setOwner(
                    directory,
                    directory.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
        }
        return directory;
    }

    private static void run(Path directory, List<String> command) throws IOException {
        assertThat(start(directory, command).onExit().join().exitValue())
                .as(Files.readString(directory.resolve("log")))
                .isZero();
    }

    /** These servers refuse to run as root. */
    private static Process start(Path directory, List<String> command) throws IOException {
        List<String> asUser =
                IS_ROOT ? List.of("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups") : List.of();
        return new ProcessBuilder(
                        Stream.concat(asUser.stream(), command.stream()).toList())
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("log").toFile())
                .start();
    }
}
