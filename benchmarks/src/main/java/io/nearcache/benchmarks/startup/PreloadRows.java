package io.nearcache.benchmarks.startup;

import static io.nearcache.benchmarks.subject.Subject.HAZELCAST;
import static io.nearcache.benchmarks.subject.Subject.NEAR_CACHE;

import io.nearcache.benchmarks.lab.Lab;
import io.nearcache.benchmarks.lab.Rounds;
import io.nearcache.benchmarks.report.Figure;
import io.nearcache.benchmarks.report.Row;
import io.nearcache.benchmarks.report.Section;
import io.nearcache.benchmarks.report.Target;
import io.nearcache.benchmarks.subject.CacheVariant;
import io.nearcache.benchmarks.subject.HazelcastSpringInstance;
import io.nearcache.benchmarks.subject.Instance;
import io.nearcache.benchmarks.subject.Payload;
import io.nearcache.benchmarks.subject.RankedKeys;
import io.nearcache.benchmarks.subject.Settings;
import io.nearcache.benchmarks.subject.Subject;
import io.nearcache.benchmarks.support.Waits;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.util.FileSystemUtils;

/** The time from a new instance's first use of a cache until its preloader has made all copies near. */
public final class PreloadRows {

    private static final int KEYS = 100_000;
    private static final Duration HAZELCAST_BATCH_DELAY = Duration.ofSeconds(10);
    private static final List<Subject> SUBJECTS = List.of(NEAR_CACHE, HAZELCAST);

    private final Lab lab;

    public PreloadRows(Lab lab) {
        this.lab = lab;
    }

    public Section section() {
        return new Section("Preloading " + Row.count(KEYS, "key", "keys"), List.of(row(Payload.RECORD)));
    }

    private Row row(Payload payload) {
        List<Target> targets = List.of(Target.atMost(1, HAZELCAST));
        return new Row("preload." + payload.label(), payload.label(), targets, () -> {
            try {
                Path directory = Files.createTempDirectory("benchmark-keys");
                try {
                    return measure(payload, directory);
                } finally {
                    FileSystemUtils.deleteRecursively(directory);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private Map<String, Figure> measure(Payload payload, Path directory) {
        Settings settings = new Settings(CacheVariant.DEFAULT, KEYS, directory);
        SUBJECTS.forEach(subject -> storeKeys(subject, settings, payload));
        List<List<Double>> samples =
                Rounds.take(SUBJECTS, 1, lab.effort(4, 3), subject -> preload(subject, settings, payload));
        Map<String, Figure> figures = new LinkedHashMap<>();
        for (int i = 0; i < SUBJECTS.size(); i++) {
            figures.put(SUBJECTS.get(i).label(), Figure.of(samples.get(i), "ms"));
        }
        return figures;
    }

    /** Near Cache stores its keys when it stops, and Hazelcast from time to time. */
    private void storeKeys(Subject subject, Settings settings, Payload payload) {
        String name = cacheName(subject, payload);
        try (Instance instance = lab.open(subject, settings)) {
            instance.fill(name, RankedKeys.ids(KEYS), payload);
            if (instance instanceof HazelcastSpringInstance hazelcast) {
                Waits.until("Hazelcast to store its keys", () -> hazelcast.storedKeys(name) == KEYS);
                // The last batch of the fill's invalidations would drop copies that the next instance has preloaded.
                Waits.pause(HAZELCAST_BATCH_DELAY);
            }
        }
    }

    private double preload(Subject subject, Settings settings, Payload payload) {
        String name = cacheName(subject, payload);
        try (Instance instance = lab.open(subject, settings)) {
            System.gc();
            long start = System.nanoTime();
            instance.cache(name);
            Waits.until("the preloader of " + subject.label(), () -> instance.nearSize(name) == KEYS);
            return (System.nanoTime() - start) / 1e6;
        }
    }

    private static String cacheName(Subject subject, Payload payload) {
        return "preload-" + subject + "-" + payload;
    }
}
