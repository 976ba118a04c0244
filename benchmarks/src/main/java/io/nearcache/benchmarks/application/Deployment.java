package io.nearcache.benchmarks.application;

import io.nearcache.benchmarks.support.ChildJvm;
import io.nearcache.benchmarks.support.Machine;
import io.nearcache.benchmarks.support.Relay;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.springframework.util.Assert;

/** Two instances of the sample's jar with one kind of cache, their database, and their way to the cluster. */
final class Deployment implements AutoCloseable {

    private static final Path SAMPLE =
            Path.of("sample-app", "target", "sample-app.jar").toAbsolutePath();

    private static final Path BENCHMARKS =
            Path.of("benchmarks", "target", "classes").toAbsolutePath();

    private final Contender contender;
    private final Database database;
    private final Relay cluster;
    private final List<ChildJvm> instances = new ArrayList<>();

    Deployment(Contender contender, int memberPort) {
        Assert.state(Files.exists(SAMPLE), () -> SAMPLE + " is missing. Start with benchmarks/run, which builds it");
        this.contender = contender;
        this.database = new Database(contender.name());
        this.cluster = new Relay(memberPort, Duration.ZERO);
    }

    /** Starts the instances one after the other, since each runs the schema's script. */
    Traffic start() {
        List<Integer> ports = List.of(startInstance(), startInstance());
        database.stock();
        return new Traffic(ports);
    }

    private int startInstance() {
        List<String> arguments = new ArrayList<>(Machine.heapOptions(384));
        arguments.addAll(List.of(
                "-Dloader.path=" + BENCHMARKS,
                "-cp",
                SAMPLE.toString(),
                "org.springframework.boot.loader.launch.PropertiesLauncher",
                "--logging.level.org.springframework.boot.tomcat=INFO",
                "--server.port=0",
                "--server.tomcat.max-keep-alive-requests=-1",
                "--spring.datasource.url=" + database.url(),
                "--spring.datasource.username=sa",
                "--nearcache.http.enabled=false"));
        arguments.addAll(contender.arguments(cluster.address()));
        arguments.addAll(contender.evicts());
        ChildJvm instance = new ChildJvm(arguments, contender.files(cluster.address()));
        instances.add(instance);
        return instance.awaitTomcatPort();
    }

    void setRoundTrip(Duration roundTrip) {
        database.setRoundTrip(roundTrip);
        cluster.setRoundTrip(roundTrip);
    }

    /** Runs the traffic, and returns what its clients and the database saw. */
    Turn run(Traffic traffic, int clients, Duration time) {
        long queries = database.queries();
        long bytes = cluster.bytesFromServer();
        Traffic.Answers answers = traffic.run(clients, time);
        Assert.state(
                !contender.usesCluster() || cluster.bytesFromServer() > bytes,
                "The instances did not reach the cluster through its relay");
        return new Turn(answers, database.queries() - queries);
    }

    @Override
    public void close() {
        instances.forEach(ChildJvm::close);
        cluster.close();
        database.close();
    }

    record Turn(Traffic.Answers answers, long queries) {}
}
