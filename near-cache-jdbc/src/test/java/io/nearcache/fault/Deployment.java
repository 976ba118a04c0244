package io.nearcache.fault;

import static org.awaitility.Awaitility.await;

import io.nearcache.fault.Event.Span;
import io.nearcache.testing.ChildJvm;
import io.nearcache.testing.LoopbackProxy;
import io.nearcache.testing.StockMember;
import io.nearcache.testing.TestHazelcast;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Three stock members and three instances, each a process, with a proxy between every instance and every member. One
 * thread may change the members while another changes the instances.
 */
final class Deployment implements AutoCloseable {

    static final int SLOTS = 3;

    /** A log so short that a cut of a few seconds overruns the follower, while a shorter one lets it catch up. */
    private static final String MEMBER_SETTINGS = """
            ringbuffer:
              nearcache.*:
                capacity: 250
            """;

    private final String clusterName = TestHazelcast.uniqueName();
    private final RunDirectory run;
    private final String classPath;
    private final long seed;
    private final StockMember[] members = new StockMember[SLOTS];
    private final ChildJvm[] instances = new ChildJvm[SLOTS];
    private final int[] instanceNumbers = new int[SLOTS];
    private final LoopbackProxy[][] links = new LoopbackProxy[SLOTS][SLOTS];
    private int instancesStarted;

    Deployment(RunDirectory run, String classPath, long seed) {
        this.run = run;
        this.classPath = classPath;
        this.seed = seed;
        for (LoopbackProxy[] ofInstance : links) {
            Arrays.setAll(ofInstance, member -> new LoopbackProxy());
        }
    }

    void startMember(int slot) throws IOException {
        List<String> peers = Arrays.stream(members)
                .filter(Objects::nonNull)
                .map(StockMember::address)
                .toList();
        members[slot] = StockMember.start(clusterName, peers, MEMBER_SETTINGS);
        for (int instance = 0; instance < SLOTS; instance++) {
            links[instance][slot].forwardTo(members[slot].address());
            Map<String, String> routes = new HashMap<>();
            for (int member = 0; member < SLOTS; member++) {
                if (members[member] != null) {
                    routes.put(members[member].address(), links[instance][member].address());
                }
            }
            run.publishRoutes(instance, routes);
        }
    }

    void killMember(int slot) {
        members[slot].close();
        members[slot] = null;
        for (LoopbackProxy[] ofInstance : links) {
            ofInstance[slot].forwardNowhere();
        }
    }

    ChildJvm member(int slot) {
        return members[slot].jvm();
    }

    void startInstance(int slot) {
        int number = instancesStarted++;
        instanceNumbers[slot] = number;
        instances[slot] = ChildJvm.start(
                run.path().resolve("instance-" + number + ".log"),
                List.of(
                        "-cp",
                        classPath,
                        Instance.class.getName(),
                        run.path().toString(),
                        clusterName,
                        String.valueOf(slot),
                        String.valueOf(number),
                        String.valueOf(seed * 1_000 + number)));
    }

    void killInstance(int slot) throws IOException {
        instances[slot].checkAlive();
        long start = System.nanoTime();
        instances[slot].close();
        instances[slot] = null;
        try (Journal journal = new Journal(run.path())) {
            journal.add(new Span(Span.Kind.KILLED, instanceNumbers[slot], start, System.nanoTime()));
        }
    }

    /** Returns once the instance has writes that hang between their changes and their evicts. */
    void doomInstance(int slot) throws IOException {
        run.doom(instanceNumbers[slot]);
        awaitInstance(slot, RunDirectory.Stage.DOOMED);
    }

    ChildJvm instance(int slot) {
        return instances[slot];
    }

    int instanceNumber(int slot) {
        return instanceNumbers[slot];
    }

    /** Returns the links of one instance, by member. */
    List<LoopbackProxy> links(int slot) {
        return List.of(links[slot]);
    }

    void awaitInstances(RunDirectory.Stage stage) {
        for (int slot = 0; slot < SLOTS; slot++) {
            awaitInstance(slot, stage);
        }
    }

    private void awaitInstance(int slot, RunDirectory.Stage stage) {
        ChildJvm instance = instances[slot];
        int number = instanceNumbers[slot];
        await("instance " + number + " " + stage + " in " + run.path())
                .atMost(Duration.ofMinutes(3))
                .until(() -> {
                    instance.checkAlive();
                    return run.hasReached(stage, number);
                });
    }

    @Override
    public void close() {
        Arrays.stream(instances).filter(Objects::nonNull).forEach(ChildJvm::close);
        Arrays.stream(links).flatMap(Arrays::stream).forEach(LoopbackProxy::close);
        Arrays.stream(members).filter(Objects::nonNull).forEach(StockMember::close);
    }
}
