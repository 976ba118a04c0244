package io.nearcache.benchmarks.cluster;

import static io.nearcache.benchmarks.cluster.WriteRows.WRITERS;
import static java.util.concurrent.TimeUnit.MINUTES;

import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.map.listener.EntryRemovedListener;
import com.hazelcast.ringbuffer.Ringbuffer;
import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Lab.Instances;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Checks;
import io.nearcache.benchmarks.support.Member;
import io.nearcache.internal.remote.ClientTuning;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Builds an evict and a put up from bare Hazelcast calls, with none of our code, to show what each step costs. The log's
 * appends are shared perfectly: among 16 writers, one in 16 appends.
 */
public final class WriteStepRows {

    // About the sizes of ours.
    private static final byte[] LEASE = new byte[31];
    private static final byte[] ENTRY = new byte[350];
    private static final byte[] RECORD = new byte[65];

    private final Lab lab;
    private final Map<Step, Map<String, Figure>> measured = new LinkedHashMap<>();

    public WriteStepRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        List<Row> rows = new ArrayList<>();
        for (Step step : Step.values()) {
            rows.add(new Row("steps." + step.id, step.work, List.of(), () -> figures(step)));
        }
        return new Section("What a write is made of", rows);
    }

    private Map<String, Figure> figures(Step step) {
        if (measured.isEmpty()) {
            measure();
        }
        return measured.getOrDefault(step, Map.of());
    }

    private void measure() {
        List<Subject> subjects = List.of(Subject.HAZELCAST, Subject.NEAR_CACHE);
        List<Step> steps = List.of(Step.values());
        try (Instances writers = lab.open(subjects, Settings.DEFAULTS);
                Instances listeners = lab.open(subjects, Settings.DEFAULTS);
                BareCalls bare = new BareCalls(lab.memberFor(Subject.NEAR_CACHE))) {
            listeners.all().forEach(listener -> listener.cache(WriteRows.CACHE));
            for (int threads : List.of(1, WRITERS)) {
                List<List<Double>> samples = Rounds.take(steps, 2, lab.effort(8, 4), step -> switch (step) {
                    case HAZELCAST_EVICT -> WriteRows.turn(writers.get(0), WriteKind.EVICT, threads);
                    case HAZELCAST_PUT -> WriteRows.turn(writers.get(0), WriteKind.PUT, threads);
                    case EVICT -> WriteRows.turn(writers.get(1), WriteKind.EVICT, threads);
                    case PUT -> WriteRows.turn(writers.get(1), WriteKind.PUT, threads);
                    default -> bare.turn(step, threads);
                });
                for (int i = 0; i < steps.size(); i++) {
                    measured.computeIfAbsent(steps.get(i), unused -> new LinkedHashMap<>())
                            .put(
                                    Row.count(threads, "thread", "threads"),
                                    Figure.of(samples.get(i), WriteRows.unit(threads)));
                }
            }
        }
    }

    private enum Step {
        HAZELCAST_EVICT("evict.hazelcast", "Hazelcast's evict"),
        DELETE("evict.delete", "a bare `delete`"),
        DELETE_AND_APPEND("evict.append", "and an append to the log"),
        DELETE_APPEND_AND_EVENTS("evict.events", "and removal events to two instances"),
        EVICT("evict.ours", "our evict, whose record both instances read"),
        HAZELCAST_PUT("put.hazelcast", "Hazelcast's put"),
        LEASE_AND_REPLACE("put.lease", "a bare `set` of a lease, and `replace`"),
        PUT("put.ours", "our put, with the log and `setTtl`");

        private final String id;
        private final String work;

        Step(String id, String work) {
            this.id = id;
            this.work = work;
        }
    }

    /** Two clients that are tuned as ours are. Both listen to one of two maps. */
    private static final class BareCalls implements AutoCloseable {

        private final List<HazelcastInstance> clients;
        private final IMap<byte[], byte[]> quiet;
        private final IMap<byte[], byte[]> watched;
        private final Ringbuffer<byte[]> log;

        BareCalls(Member member) {
            clients = IntStream.range(0, 2)
                    .mapToObj(unused -> ClientTuning.apply(Member.clientConfig(member.address())))
                    .map(HazelcastClient::newHazelcastClient)
                    .toList();
            quiet = clients.get(0).getMap("quiet");
            watched = clients.get(0).getMap("watched");
            log = clients.get(0).getRingbuffer("bare");
            EntryRemovedListener<Object, Object> listener = event -> {};
            clients.forEach(client -> client.getMap(watched.getName()).addEntryListener(listener, false));
        }

        double turn(Step step, int threads) {
            IMap<byte[], byte[]> map = step == Step.DELETE_APPEND_AND_EVENTS ? watched : quiet;
            List<byte[]> keys = IntStream.range(0, WriteRows.callsATurn(threads))
                    .mapToObj(rank ->
                            ByteBuffer.allocate(Long.BYTES).putLong(rank).array())
                    .toList();
            IdentityHashMap<byte[], byte[]> entries = new IdentityHashMap<>();
            keys.forEach(key -> entries.put(key, ENTRY));
            map.putAll(entries);
            Rounds.restAfterBulkCall();
            double seconds = Rounds.seconds(threads, keys.size(), i -> {
                if (step == Step.LEASE_AND_REPLACE) {
                    map.set(keys.get(i), LEASE, 1, MINUTES);
                    Checks.equal("replaced leases", 1, map.replace(keys.get(i), LEASE, ENTRY) ? 1 : 0);
                } else {
                    map.delete(keys.get(i));
                    if (step != Step.DELETE && i % threads == 0) {
                        log.add(RECORD);
                    }
                }
            });
            return WriteRows.figure(seconds, threads);
        }

        @Override
        public void close() {
            clients.forEach(HazelcastInstance::shutdown);
        }
    }
}
